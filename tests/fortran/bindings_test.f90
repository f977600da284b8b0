! Each way in which an argument or a result crosses between Fortran and C.
module callbacks
  use, intrinsic :: iso_c_binding
  use relaxation
  implicit none

  character(len=:), allocatable :: last_function, last_message
  integer :: reaction_derivatives = 0

contains

  integer(c_int) function crossings(t, y, gout, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: y
    real(c_double) :: gout(*)
    type(c_ptr), value :: user_data

    gout(1:2) = maxval(FExpRBValues(y)) - [2d0, 0.5d0]
    crossings = 0
  end function

  integer(c_int) function count_step(t, h, y, monitor_data) bind(C)
    real(c_double), value :: t, h
    type(N_Vector) :: y
    type(c_ptr), value :: monitor_data
    integer(c_long), pointer :: count

    call c_f_pointer(monitor_data, count)
    count = count + 1
    count_step = 0
  end function

  integer(c_int) function table_inflow(t, x, u, values, user_data) bind(C)
    real(c_double), value :: t
    real(c_double) :: x(*), u(*), values(*)
    type(c_ptr), value :: user_data

    values(1) = abs(t - 0.3d0)
    table_inflow = 0
  end function

  integer(c_int) function upwind(t, axis, x, below, above, distance, flux, user_data) bind(C)
    real(c_double), value :: t, distance
    integer(c_int), value :: axis
    real(c_double) :: x(*), below(*), above(*), flux(*)
    type(c_ptr), value :: user_data

    flux(1) = below(1)
    upwind = axis
  end function

  subroutine keep_error(error_code, module, function, msg, eh_data) bind(C)
    integer(c_int), value :: error_code
    character(kind=c_char) :: module(*), function(*), msg(*)
    type(c_ptr), value :: eh_data

    last_function = FExpRBString(function)
    last_message = FExpRBString(msg)
  end subroutine

  integer(c_int) function square(u, out, user_data) bind(C)
    type(N_Vector) :: u, out
    type(c_ptr), value :: user_data
    real(c_double), pointer :: values(:)

    values => FExpRBValues(out)
    values = -FExpRBValues(u)**2
    square = 0
  end function

  integer(c_int) function square_derivative(u, out, user_data) bind(C)
    type(N_Vector) :: u, out
    type(c_ptr), value :: user_data
    real(c_double), pointer :: values(:)

    values => FExpRBValues(out)
    reaction_derivatives = reaction_derivatives + 1
    values = -2*FExpRBValues(u)
    square_derivative = 0
  end function

end module callbacks

program bindings_test
  use, intrinsic :: iso_c_binding
  use callbacks
  use fnvector_serial_mod
  use fsunmatrix_dense_mod
  implicit none

  integer(c_int64_t), parameter :: n = 3
  type(c_ptr) :: context, mem
  type(N_Vector), pointer :: y

  call ok(FSUNContext_Create(SUN_COMM_NULL, context))
  y => FN_VNew_Serial(n, context)
  call expect(size(FExpRBValues(y)) == n, 'the array of a vector has its length')
  call test_scalars_and_arrays()
  call test_roots()
  call test_strings()
  call test_absent_objects()
  call test_absent_callbacks()
  call test_returned_objects()
  call test_functions_on_a_grid()
  call test_a_flux_on_a_grid()
  call FN_VDestroy(y)
  call ok(FSUNContext_Free(context))

contains

  subroutine start()
    call FN_VConst(1d0, y)
    mem = FExpRBStepCreate(rhs, 0d0, y, context)
    call ok(FExpRBStepSetUserData(mem, c_loc(rate)))
    call ok(FExpRBStepSStolerances(mem, 1d-8, 1d-8))
  end subroutine

  subroutine test_scalars_and_arrays()
    integer(c_long), target :: monitored
    integer(c_long) :: steps, steps_as_array(1)
    real(c_double) :: t, t_as_array(1)
    type(c_ptr) :: user_data

    call start()
    monitored = 0
    call ok(FExpRBStepSetMonitorFn(mem, count_step, c_loc(monitored)))
    call ok(FExpRBStepEvolve(mem, 1d0, y, t, ARK_NORMAL))
    call ok(FExpRBStepEvolve(mem, 2d0, y, t_as_array, ARK_NORMAL))
    call expect(t == 1 .and. t_as_array(1) == 2, 'an output may be a scalar or an array')
    call expect(all(abs(FExpRBValues(y) - cos(2d0)) < 1d-7), 'the solution is cos t')
    call ok(FExpRBStepGetNumSteps(mem, steps))
    call ok(FExpRBStepGetNumSteps(mem, steps_as_array))
    call expect(steps > 0 .and. all([steps_as_array, monitored] == steps), 'the counts agree')
    call ok(FExpRBStepGetUserData(mem, user_data))
    call expect(c_associated(user_data, c_loc(rate)), 'a pointer comes back')
    call FExpRBStepFree(mem)
    call expect(.not. c_associated(mem), 'freeing clears the handle')
  end subroutine

  subroutine test_roots()
    integer(c_int) :: found(3)
    real(c_double) :: t

    call start()
    call ok(FExpRBStepRootInit(mem, 2, crossings))
    call ok(FExpRBStepSetRootDirection(mem, [0, 1]))
    call expect(FExpRBStepEvolve(mem, 9d0, y, t, ARK_NORMAL) == ARK_ROOT_RETURN, 'it finds a root')
    call expect(abs(t - 5*acos(0.5d0)) < 1d-6, 'the root is the rising one')
    found = 7
    call ok(FExpRBStepGetRootInfo(mem, found(1:3:2)))
    call expect(all(found == [0, 7, 1]), 'a strided section is filled')
    call FExpRBStepFree(mem)
  end subroutine

  subroutine test_strings()
    character(len=20), parameter :: padded = 'exprb43'

    call start()
    call expect(FExpRBStepGetLastErrorMessage(mem) == '', 'there is no message at first')
    call ok(FExpRBStepSetTableName(mem, padded))
    call ok(FExpRBStepSetErrHandlerFn(mem, keep_error, c_null_ptr))
    call expect(FExpRBStepSetTableName(mem, 'exprb99') == ARK_ILL_INPUT, 'a bad name is refused')
    call expect(last_function == 'ExpRBStepSetTableName', 'the handler learns the function')
    call expect(index(last_message, 'exprb99') > 0, 'the handler learns the name')
    call expect(index(FExpRBStepGetLastErrorMessage(mem), last_message) > 0, 'the message is kept')
    call FExpRBStepFree(mem)
  end subroutine

  subroutine test_absent_objects()
    type(SUNLinearSolver), pointer :: no_solver => null()
    type(SUNMatrix), pointer :: J

    call start()
    J => FSUNDenseMatrix(n, n, context)
    call ok(FExpRBStepSetLinearSolver(mem, no_solver, J))
    call ok(FExpRBStepSetLinearSolver(mem, A=J))
    call ok(FExpRBStepSetErrFile(mem, c_null_ptr))
    call expect(FExpRBStepSVtolerances(mem, 1d-6) < 0, 'a vector that is left out is NULL')
    call FExpRBStepFree(mem)
    call FSUNMatDestroy(J)
  end subroutine

  ! u' = -u^2, so that u(1) = 1/2.
  subroutine test_absent_callbacks()
    type(SUNMatrix), pointer :: A0
    real(c_double) :: t
    integer :: way

    A0 => FSUNDenseMatrix(n, n, context)
    do way = 1, 4
      call FN_VConst(1d0, y)
      mem = FExpRBStepCreateIBVP(A0, 0d0, y, context)
      if (way == 1) call ok(FExpRBStepSetReaction(mem, square))
      if (way == 2) call ok(FExpRBStepSetReaction(mem, c_funloc(square), c_null_funptr))
      if (way == 3) call ok(FExpRBStepSetReaction(mem, square, square_derivative))
      if (way == 4) call ok(FExpRBStepSetReaction(mem, c_funloc(square), c_funloc(square_derivative)))
      call ok(FExpRBStepSStolerances(mem, 1d-7, 1d-7))
      reaction_derivatives = 0
      call ok(FExpRBStepEvolve(mem, 1d0, y, t, ARK_NORMAL))
      call expect(all(abs(FExpRBValues(y) - 0.5d0) < 1d-6), 'the reaction is integrated')
      call expect(reaction_derivatives > 0 .eqv. way > 2, 'a derivative is used if it is given')
      call FExpRBStepFree(mem)
    end do
    call FSUNMatDestroy(A0)
  end subroutine

  subroutine test_returned_objects()
    type(c_ptr) :: grid, address
    type(N_Vector), pointer :: u
    type(SUNMatrix), pointer :: C
    integer(c_int64_t) :: points
    integer(c_int) :: side
    real(c_double) :: x(3)

    grid = FExpRBGridCreate(1, [n], [0d0], [2d0], 2, context)
    call ok(FExpRBGridSetCondition(grid, EXPRB_ALL, EXPRB_ALL, 1d0, 1d0))
    u => FExpRBGridNewVector(grid)
    call expect(size(FExpRBValues(u)) == 2*n, 'a new vector is a pointer to one')
    call ok(FExpRBGridGetSize(grid, boundary_points=points))
    call ok(FExpRBGridGetBoundaryPoint(grid, points - 1, side, x))
    call expect(side == EXPRB_X_UPPER .and. x(1) == 2, 'the last point is the upper end')
    call ok(FExpRBGridNewMatrices(grid, C=address))
    call c_f_pointer(address, C)
    call expect(FSUNMatGetID(C) == SUNMATRIX_SPARSE, 'an output matrix is its address')
    call FSUNMatDestroy(C)
    call FN_VDestroy(u)
    call FExpRBGridFree(grid)
  end subroutine

  subroutine test_functions_on_a_grid()
    type(c_ptr) :: grid, integrator
    type(N_Vector), pointer :: u
    real(c_double) :: t, total

    grid = FExpRBGridCreate(1, [2_c_int64_t], [0d0], [1d0], 1, context)
    call ok(FExpRBGridSetGeometry(grid, EXPRB_SPHERE))
    call ok(FExpRBGridSetFaces(grid, 0, 3_c_int64_t, [0d0, 0.8d0, 1d0]))
    call ok(FExpRBGridSetInflowFn(grid, EXPRB_X_UPPER, table_inflow))
    call ok(FExpRBGridSetSpeciesName(grid, 0, 'heat'))
    u => FExpRBGridNewVector(grid)
    FExpRBValues(u) = 2
    call ok(FExpRBGridSetMaterial(grid, capacity=u))
    integrator = FExpRBStepCreateOnGrid(grid, c_null_funptr, c_null_funptr, 0d0, u)
    call ok(FExpRBStepSStolerances(integrator, 1d-9, 1d-9))
    call ok(FExpRBStepSetBreakpoints(integrator, 1, [0.3d0]))
    call ok(FExpRBStepEvolve(integrator, 1d0, u, t, ARK_NORMAL))
    call ok(FExpRBGridIntegrate(grid, u, total))
    call expect(abs(total/(4*acos(-1d0)) - (2d0/3 + 0.29d0/2)) < 1d-7, 'a sphere keeps its inflow')
    call ok(FExpRBGridWriteFrame(grid, u, t, 'sphere.pvd'))
    call FExpRBStepFree(integrator)
    call FN_VDestroy(u)
    call FExpRBGridFree(grid)
  end subroutine

  subroutine test_a_flux_on_a_grid()
    type(c_ptr) :: grid, integrator
    type(N_Vector), pointer :: u
    real(c_double) :: t

    grid = FExpRBGridCreate(1, [2_c_int64_t], [0d0], [2d0], 1, context)
    call ok(FExpRBGridSetDiffusion(grid, 0, 0d0))
    call ok(FExpRBGridSetFluxFn(grid, upwind))
    u => FExpRBGridNewVector(grid)
    FExpRBValues(u) = 1
    integrator = FExpRBStepCreateOnGrid(grid, c_null_funptr, c_null_funptr, 0d0, u)
    call ok(FExpRBStepSStolerances(integrator, 1d-9, 1d-9))
    call ok(FExpRBStepEvolve(integrator, 1d0, u, t, ARK_NORMAL))
    call expect(all(abs(FExpRBValues(u) - [1, 2]*exp(-1d0)) < 1d-7), 'two cells drain in turn')
    call FExpRBStepFree(integrator)
    call ok(FExpRBGridSetElliptic(grid, 0))
    integrator = FExpRBStepCreateOnGrid(grid, c_null_funptr, c_null_funptr, 0d0, u)
    call ok(FExpRBStepEvolve(integrator, 1d-3, u, t, ARK_NORMAL))
    call expect(all(abs(FExpRBValues(u)) < 1d-7), 'without a time derivative they drain at once')
    call FExpRBStepFree(integrator)
    call FN_VDestroy(u)
    call FExpRBGridFree(grid)
  end subroutine

end program bindings_test
