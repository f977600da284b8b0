#pragma once

// What each of ARKODE's functions does with a handle of exprb's. A function's name is a family and
// an action, such as ARKStep and SetOrder. The family is a struct below, and the action a type in
// it, of which the most derived counts. docs/arkode.md says the same for users.

#include "api/arkode/adapters.hpp"
#include "api/handle.hpp"

namespace exprb::arkode {

template <auto Function>
struct Calls {
  template <typename... Arguments>
  static auto call(const char*, Arguments... arguments) {
    return Function(arguments...);
  }
};

// The setting means nothing here, and the answer does not depend on it.
struct Accepted {
  template <typename... Arguments>
  static int call(const char*, Arguments...) {
    return ARK_SUCCESS;
  }
};

// It counts what exprb does not have.
struct Zero {
  template <typename... Counts>
  static int call(const char* function, void* mem, Counts*... counts) {
    return guarded(mem, function,
                   [&](Handle&) { ((*required(counts, "an output argument") = 0), ...); });
  }
};

struct Refused {
  template <typename... Arguments>
  static int call(const char* function, void* mem, Arguments...) {
    return refuse(function, mem);
  }
  static int call(const char* function, void** mem) { return refuse(function, *mem); }
};

// For a function of a SUNDIALS that exprb has not been built with. If its arguments turn out to be
// other ones, it is refused, and the library still builds.
template <auto Function>
struct CallsIfDeclaredAlike {
  template <typename... Arguments>
  static int call(const char* function, Arguments... arguments) {
    constexpr bool kAlike = std::is_invocable_v<decltype(Function), Arguments...>;
    return std::conditional_t<kAlike, Calls<Function>, Refused>::call(function, arguments...);
  }
};

// Whatever is not named further down is refused, as is all of MRIStep, SPRKStep and the like.
struct OtherStepper {
#define EXPRB_ARKODE_ACTION(action) using action = Refused;
#include "arkode_functions.inc"
#undef EXPRB_ARKODE_ACTION
};

#define EXPRB_SAME(action) using action = Calls<ExpRBStep##action>
#define EXPRB_ACCEPT(action) using action = Accepted

// clang-format off
struct AnyRungeKutta : OtherStepper {
  EXPRB_SAME(GetDky); EXPRB_SAME(Free); EXPRB_SAME(Reset); EXPRB_SAME(Resize);
  EXPRB_SAME(SetDefaults); EXPRB_SAME(SetUserData); EXPRB_SAME(SetErrHandlerFn);
  EXPRB_SAME(SetErrFile); EXPRB_SAME(SStolerances); EXPRB_SAME(SVtolerances);
  EXPRB_SAME(WFtolerances);
  EXPRB_SAME(SetFixedStep); EXPRB_SAME(SetStopTime); EXPRB_SAME(ClearStopTime);
  EXPRB_SAME(SetStepDirection); EXPRB_SAME(SetMaxNumSteps); EXPRB_SAME(SetInitStep);
  EXPRB_SAME(SetMinStep); EXPRB_SAME(SetMaxStep); EXPRB_SAME(SetMaxErrTestFails);
  EXPRB_SAME(SetMaxConvFails); EXPRB_SAME(SetMaxNumConstrFails);
  EXPRB_SAME(SetSafetyFactor); EXPRB_SAME(SetErrorBias); EXPRB_SAME(SetMaxGrowth);
  EXPRB_SAME(SetMaxFirstGrowth); EXPRB_SAME(SetMinReduction); EXPRB_SAME(SetMaxEFailGrowth);
  EXPRB_SAME(SetSmallNumEFails); EXPRB_SAME(SetMaxCFailGrowth); EXPRB_SAME(SetFixedStepBounds);
  EXPRB_SAME(SetStabilityFn); EXPRB_SAME(SetCFLFraction); EXPRB_SAME(SetAdaptivityMethod);
  EXPRB_SAME(SetAdaptivityFn);
  EXPRB_SAME(SetConstraints); EXPRB_SAME(RootInit); EXPRB_SAME(SetRootDirection);
  EXPRB_SAME(GetRootInfo); EXPRB_SAME(SetPostprocessStageFn);
  EXPRB_SAME(GetJac); EXPRB_SAME(GetJacTime); EXPRB_SAME(GetJacNumSteps); EXPRB_SAME(SetJacTimes);
  EXPRB_SAME(SetLinSysFn); EXPRB_SAME(SetPreconditioner); EXPRB_SAME(GetNonlinearSystemData);
  EXPRB_SAME(GetCurrentGamma); EXPRB_SAME(SetMassFn);
  EXPRB_SAME(SetMassTimes); EXPRB_SAME(SetMassPreconditioner); EXPRB_SAME(GetCurrentMassMatrix);
  EXPRB_SAME(CreateMRIStepInnerStepper);
  EXPRB_SAME(PrintAllStats); EXPRB_SAME(WriteParameters);
  EXPRB_SAME(GetActualInitStep); EXPRB_SAME(GetLastStep);
  EXPRB_SAME(GetCurrentStep); EXPRB_SAME(GetStepDirection); EXPRB_SAME(GetStepStats);
  EXPRB_SAME(GetTolScaleFactor); EXPRB_SAME(GetErrWeights); EXPRB_SAME(GetEstLocalErrors);
  EXPRB_SAME(GetUserData); EXPRB_SAME(GetWorkSpace);
  EXPRB_SAME(GetNumSteps); EXPRB_SAME(GetNumStepAttempts); EXPRB_SAME(GetNumErrTestFails);
  EXPRB_SAME(GetNumStepSolveFails); EXPRB_SAME(GetNumConstrFails); EXPRB_SAME(GetNumExpSteps);
  EXPRB_SAME(GetNumAccSteps); EXPRB_SAME(GetNumGEvals); EXPRB_SAME(GetNumRhsEvals);
  EXPRB_SAME(GetNumLinRhsEvals); EXPRB_SAME(GetNumJacEvals); EXPRB_SAME(GetNumJTSetupEvals);
  EXPRB_SAME(GetNumJtimesEvals); EXPRB_SAME(GetNumLinSolvSetups); EXPRB_SAME(GetNumLinIters);
  EXPRB_SAME(GetNumLinConvFails); EXPRB_SAME(GetNumPrecEvals); EXPRB_SAME(GetNumPrecSolves);
  EXPRB_SAME(GetLastLinFlag);
  EXPRB_SAME(GetNumMassSetups); EXPRB_SAME(GetNumMassMultSetups); EXPRB_SAME(GetNumMTSetups);
  EXPRB_SAME(GetNumMassMult); EXPRB_SAME(GetNumMassSolves); EXPRB_SAME(GetNumMassIters);
  EXPRB_SAME(GetNumMassConvFails); EXPRB_SAME(GetNumMassPrecEvals);
  EXPRB_SAME(GetNumMassPrecSolves); EXPRB_SAME(GetLastMassFlag);
  EXPRB_SAME(SetRelaxFn); EXPRB_SAME(SetRelaxEtaFail); EXPRB_SAME(SetRelaxLowerBound);
  EXPRB_SAME(SetRelaxUpperBound); EXPRB_SAME(SetRelaxMaxFails); EXPRB_SAME(SetRelaxMaxIters);
  EXPRB_SAME(SetRelaxSolver); EXPRB_SAME(SetRelaxResTol); EXPRB_SAME(SetRelaxTol);
  EXPRB_SAME(GetNumRelaxFnEvals); EXPRB_SAME(GetNumRelaxJacEvals); EXPRB_SAME(GetNumRelaxFails);
  EXPRB_SAME(GetNumRelaxBoundFails); EXPRB_SAME(GetNumRelaxSolveFails);
  EXPRB_SAME(GetNumRelaxSolveIters);
#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
  EXPRB_SAME(SetAdaptController);
#endif
#if EXPRB_SUNDIALS_AT_LEAST(7, 2)
  EXPRB_SAME(CreateSUNStepper); EXPRB_SAME(SetAccumulatedErrorType);
  EXPRB_SAME(ResetAccumulatedError); EXPRB_SAME(GetAccumulatedError);
#endif
#if EXPRB_SUNDIALS_AT_LEAST(7, 3)
  EXPRB_SAME(SetAdaptControllerByName);
#endif

  EXPRB_ACCEPT(SetNonlinearSolver); EXPRB_ACCEPT(SetLinear); EXPRB_ACCEPT(SetNonlinear);
  EXPRB_ACCEPT(SetAutonomous); EXPRB_ACCEPT(SetNlsRhsFn); EXPRB_ACCEPT(SetDeduceImplicitRhs);
  EXPRB_ACCEPT(SetNonlinCRDown); EXPRB_ACCEPT(SetNonlinRDiv); EXPRB_ACCEPT(SetNonlinConvCoef);
  EXPRB_ACCEPT(SetMaxNonlinIters); EXPRB_ACCEPT(SetPredictorMethod);
  EXPRB_ACCEPT(SetStagePredictFn); EXPRB_ACCEPT(ResStolerance); EXPRB_ACCEPT(ResVtolerance);
  EXPRB_ACCEPT(ResFtolerance);
  EXPRB_ACCEPT(SetDeltaGammaMax); EXPRB_ACCEPT(SetLSetupFrequency);
  EXPRB_ACCEPT(SetJacEvalFrequency); EXPRB_ACCEPT(SetLinearSolutionScaling);
  EXPRB_ACCEPT(SetEpsLin); EXPRB_ACCEPT(SetMassEpsLin); EXPRB_ACCEPT(SetLSNormFactor);
  EXPRB_ACCEPT(SetMassLSNormFactor); EXPRB_ACCEPT(SetJacTimesRhsFn);
  EXPRB_ACCEPT(SetOptimalParams); EXPRB_ACCEPT(SetAdaptivityAdjustment);
  EXPRB_ACCEPT(SetInterpolantType); EXPRB_ACCEPT(SetInterpolantDegree);
  EXPRB_ACCEPT(SetDenseOrder); EXPRB_ACCEPT(SetInterpolateStopTime);
  EXPRB_ACCEPT(SetUseCompensatedSums); EXPRB_ACCEPT(SetMaxHnilWarns);
  EXPRB_ACCEPT(SetDiagnostics);

  using Evolve = Calls<evolve>;
  using GetResWeights = Calls<ExpRBStepGetErrWeights>;
  using SetLinearSolver = Calls<setLinearSolver>;
  using SetMassLinearSolver = Calls<setMassLinearSolver>;
  using SetJacFn = Calls<setJacFn>;
  using SetPostprocessStepFn = Calls<setPostprocessStepFn>;
  using GetCurrentTime = Calls<getCurrentTime>;
  using GetCurrentState = Calls<getCurrentState>;
  using SetNoInactiveRootWarn = Calls<setNoInactiveRootWarn>;
  using SetOrder = Calls<setOrder>;
  using WriteButcher = Calls<writeButcher>;
  using PrintMem = Calls<ExpRBStepWriteParameters>;
  using GetNumNonlinSolvIters = Zero;
  using GetNumNonlinSolvConvFails = Zero;
  using GetNonlinSolvStats = Zero;
  using GetLinWorkSpace = Zero;
  using GetMassWorkSpace = Zero;
};
// clang-format on

#undef EXPRB_SAME
#undef EXPRB_ACCEPT

struct ARKStep : AnyRungeKutta {
  using ReInit = Calls<ExpRBStepReInitSplit>;
  using SetExplicit = Calls<setExplicit>;
  using SetImplicit = Calls<setImplicit>;
  using SetImEx = Calls<setImEx>;
  using SetTables = Calls<setTables>;
  using SetTableNum = Calls<setTableNumbers>;
  using SetTableName = Calls<setTableNames>;
  using GetCurrentButcherTables = Calls<getButcherTables>;
  using GetNumRhsEvals = Calls<ExpRBStepGetNumSplitRhsEvals>;
  using GetTimestepperStats = Calls<getSplitStepperStats>;
};

struct ERKStep : AnyRungeKutta {
  using ReInit = Calls<reInitExplicit>;
  using SetTable = Calls<setTable>;
  using SetTableNum = Calls<setTableNumber>;
  using SetTableName = Calls<setTableName>;
  using GetCurrentButcherTable = Calls<getButcherTable>;
  using GetTimestepperStats = Calls<getStepperStats>;
};

struct ARKode : AnyRungeKutta {
  using GetNumRhsEvals = Calls<getPartitionRhsEvals>;
  using SetOptions = Calls<setOptions>;
  // From SUNDIALS 7.7 on.
  using Init = CallsIfDeclaredAlike<init>;
  using SetPreStepFn = CallsIfDeclaredAlike<ExpRBStepSetPreStepFn>;
  using SetPostStepFn = CallsIfDeclaredAlike<setPostStepFn>;
  using SetPreRhsFn = CallsIfDeclaredAlike<ExpRBStepSetPreRhsFn>;
  using GetStageIndex = CallsIfDeclaredAlike<getStageIndex>;
  using GetLastTime = CallsIfDeclaredAlike<ExpRBStepGetLastTime>;
  using GetLastState = CallsIfDeclaredAlike<ExpRBStepGetLastState>;
};

struct ARKBandPrec : OtherStepper {
  using Init = Calls<ExpRBStepBandPrecInit>;
  using GetNumRhsEvals = Calls<ExpRBStepGetNumPrecRhsEvals>;
  using GetWorkSpace = Zero;
};

struct ARKBBDPrec : OtherStepper {
  using Init = Calls<ExpRBStepBBDPrecInit>;
  using ReInit = Calls<ExpRBStepBBDPrecReInit>;
  using GetNumGfnEvals = Calls<ExpRBStepGetNumPrecRhsEvals>;
  using GetWorkSpace = Zero;
};

}  // namespace exprb::arkode
