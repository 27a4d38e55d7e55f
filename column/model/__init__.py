"""The solver. Data flows one way:

column              what the user asked for
clock, initial      the times of a run, and the state that it starts from
operator, ends      plugins turned into face coefficients, for one block of columns and records
steady, transient   the blocks solved, on the threads of `scheduling`, or later, by `lazy`
fields, result      every variable that follows from the state, and the Dataset that holds them
"""
