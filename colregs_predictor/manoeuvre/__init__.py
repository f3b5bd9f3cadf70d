"""The optimal control problem: warm start, the two solvers and verification."""
