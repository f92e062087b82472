"""The workloads in other simulators.

Each module has a function per workload, named by its key: `(model, length, seed) -> (observations, mean)`.
`length` is in whichever unit the simulator stops by: time, or observations. Observations are counted as
regensim counts them: customers for a queue, service completions for a network, steps for a chain.
"""
