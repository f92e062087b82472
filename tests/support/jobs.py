"""Jobs for testing the runner, importable by worker processes."""

import os
import time

import numpy as np
from threadpoolctl import threadpool_info

from regensim.basics.jobs import Job
from regensim.errors import NoAnswerError
from regensim.variates.streams import Streams


def draw(index, seconds=0.0):
    time.sleep(seconds)
    numbers = Streams(1, index).uniforms("test", 50)
    blas_threads = max(pool["num_threads"] for pool in threadpool_info()) if index == 0 else 1
    return {"numbers": numbers, "file": np.int64(index), "process": os.getpid(), "blas_threads": blas_threads}


def deadlock():
    raise NoAnswerError("deadlock in a job")


def die():
    os._exit(1)


def draws(count, seconds=0.0, prefix=""):
    return [Job(f"{prefix}{index}", draw, (index, seconds)) for index in range(count)]


def numbers(results):
    return [result["numbers"].tolist() for result in results]
