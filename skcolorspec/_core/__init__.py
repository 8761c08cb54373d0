"""The rules that every public function keeps: arrays, threads, solvers and laziness."""
