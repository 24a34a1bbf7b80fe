! Solves -u'' = 2 with u(0) = u(1) = 0 from a matrix in compressed rows, and compares with u = x(1 - x).
program solve
  use, intrinsic :: iso_c_binding
  implicit none

  interface ! the functions of matprobe.h that this program needs
    integer(c_int) function matprobe_from_csr32(n, entries, row_start, columns, values, options, a) bind(c)
      import
      integer(c_int64_t), value :: n, entries
      integer(c_int32_t), intent(in) :: row_start(*), columns(*)
      real(c_double), intent(in) :: values(*)
      character(kind=c_char), intent(in) :: options(*)
      integer(c_int64_t), intent(out) :: a
    end function
    integer(c_int) function matprobe_new_solver(a, c, options, s) bind(c)
      import
      integer(c_int64_t), value :: a, c
      character(kind=c_char), intent(in) :: options(*)
      integer(c_int64_t), intent(out) :: s
    end function
    integer(c_int) function matprobe_solve(s, n, b, x, iterations, residual) bind(c)
      import
      integer(c_int64_t), value :: s, n
      real(c_double), intent(in) :: b(*)
      real(c_double), intent(inout) :: x(*)
      integer(c_int64_t), intent(out) :: iterations
      real(c_double), intent(out) :: residual
    end function
    integer(c_int) function matprobe_release(h) bind(c)
      import
      integer(c_int64_t), value :: h
    end function
    type(c_ptr) function matprobe_error() bind(c)
      import
    end function
    integer(c_int) function puts(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
  end interface

  integer, parameter :: n = 999
  real(c_double), parameter :: h = 1.0_c_double / (n + 1)
  integer(c_int32_t) :: row_start(n + 1), columns(3 * n), i, j, entries
  real(c_double) :: values(3 * n), b(n), u(n), residual, error
  integer(c_int64_t) :: a, solver, iterations

  entries = 0
  row_start(1) = 1 ! which tells matprobe that the indices count from 1
  do i = 1, n
    do j = max(1, i - 1), min(n, i + 1)
      entries = entries + 1
      columns(entries) = j
      values(entries) = merge(2, -1, i == j) / h**2
    end do
    row_start(i + 1) = entries + 1
  end do
  b = 2

  call check(matprobe_from_csr32(int(n, c_int64_t), int(entries, c_int64_t), row_start, columns, values, c_null_char, a))
  call check(matprobe_new_solver(a, 0_c_int64_t, "tol=1e-9" // c_null_char, solver))
  call check(matprobe_solve(solver, int(n, c_int64_t), b, u, iterations, residual))
  call check(matprobe_release(solver))
  call check(matprobe_release(a))

  error = maxval(abs(u - [(i * h * (1 - i * h), i = 1, n)]))
  print '(i0, " iterations, residual ", es7.1, ", error ", es7.1)', iterations, residual, error
  if (.not. error < 1e-8) error stop "the solution is wrong"

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == 0) return
    if (puts(matprobe_error()) >= 0) error stop 1
    error stop 2
  end subroutine

end program
