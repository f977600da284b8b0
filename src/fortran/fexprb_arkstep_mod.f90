! Stands in for farkode_arkstep_mod. Only the constructor is exprb's: every other procedure is
! SUNDIALS' own, and its call of ARKODE is intercepted (api/arkode/interception.cpp). That also
! catches the FARKode procedures, which a program takes from farkode_mod.
module fexprb_arkstep_mod
  use farkode_arkstep_mod, create_on_arkode => FARKStepCreate
  implicit none
  private :: create_on_arkode, calls_are_intercepted

contains

  function FARKStepCreate(fe, fi, t0, y0, sunctx)
    use, intrinsic :: iso_c_binding
    use, intrinsic :: iso_fortran_env, only: error_unit
    use fexprb_mod, only: N_Vector
    type(c_funptr), intent(in), value :: fe, fi
    real(c_double), intent(in) :: t0
    type(N_Vector), target, intent(inout) :: y0
    type(c_ptr) :: sunctx, FARKStepCreate
    interface
      type(c_ptr) function create_on_exprb(fe, fi, t0, y0, sunctx) &
          bind(C, name='ExpRB_ARKStepCreate')
        import :: c_double, c_funptr, c_ptr
        type(c_funptr), value :: fe, fi
        real(c_double), value :: t0
        type(c_ptr), value :: y0, sunctx
      end function
    end interface

    if (calls_are_intercepted()) then
      FARKStepCreate = create_on_exprb(fe, fi, t0, c_loc(y0), sunctx)
    else
      write (error_unit, '(a)') '[exprb ERROR] FARKStepCreate: SUNDIALS'' Fortran procedures '// &
        'bypass exprb in this program. Link it with shared SUNDIALS libraries, and do not hide '// &
        'the symbols of libexprb_fortran.a.'
      FARKStepCreate = c_null_ptr
    end if
  end function

  ! Sends a harmless call through SUNDIALS' module, and sees whether it arrives.
  logical function calls_are_intercepted()
    use, intrinsic :: iso_c_binding
    interface
      integer(c_long) function intercepted_calls() bind(C, name='ExpRB_interceptedCalls')
        import
      end function
    end interface
    type(c_ptr) :: no_handle
    integer(c_long) :: before

    no_handle = c_null_ptr
    before = intercepted_calls()
    call FARKStepFree(no_handle)
    calls_are_intercepted = intercepted_calls() /= before
  end function

end module fexprb_arkstep_mod
