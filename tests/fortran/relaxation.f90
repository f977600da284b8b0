! y' = rate (y - cos t) - sin t, whose solution from y(0) = 1 is cos t; and the tests' one assertion.
module relaxation
  use, intrinsic :: iso_c_binding
  use fexprb_mod
  implicit none

  real(c_double), target :: rate = -1d3

contains

  integer(c_int) function rhs(t, y, ydot, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: user_data
    real(c_double), pointer :: given_rate

    call c_f_pointer(user_data, given_rate)
    FExpRBValues(ydot) = given_rate*(FExpRBValues(y) - cos(t)) - sin(t)
    rhs = 0
  end function

  subroutine expect(condition, claim)
    logical, intent(in) :: condition
    character(len=*), intent(in) :: claim

    if (condition) return
    print '(2a)', 'It is not so that ', claim
    error stop
  end subroutine

  subroutine ok(status)
    integer(c_int), intent(in) :: status

    call expect(status == ARK_SUCCESS, 'the call succeeds')
  end subroutine

end module relaxation
