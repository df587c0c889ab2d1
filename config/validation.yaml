# The shipped models on people that they were not fitted on: cardioclust run --preset validation

studies: []

scoreboard: [databases]

verify:
  expected: validation
