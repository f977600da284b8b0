target_sources(exprb_objects PRIVATE
  boundary_value/boundary_forcing.cpp
  boundary_value/boundary_map.cpp
  boundary_value/boundary_reaction.cpp
  boundary_value/ibvp_jacobian.cpp
  boundary_value/ibvp_problem.cpp
  boundary_value/reaction.cpp
  boundary_value/time_data.cpp
  jacobian/coloured_jacobian.cpp
  jacobian/derivative_check.cpp
  jacobian/differences.cpp
  jacobian/slope_audit.cpp
  ode/ode_jacobian.cpp
  ode/ode_problem.cpp
  polynomial.cpp
  problem.cpp
  sampling.cpp
)
