"""Times XGBoost on a task written by trees.js, and prints the time and the training error as JSON."""

import json
import sys
import time

import numpy
import xgboost

path, rows, settings = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
columns = numpy.fromfile(path, dtype=numpy.float32).reshape(-1, rows)
features, target = numpy.ascontiguousarray(columns[:-1].T), columns[-1]
parameters = {
    "tree_method": "hist",
    "nthread": 1,
    "grow_policy": "lossguide",
    "max_depth": 0,
    "max_leaves": settings["maxLeaves"],
    "max_bin": settings["maxBins"],
    "min_child_weight": settings["minLeafWeight"],
    "eta": settings["learningRate"],
    "lambda": settings["ridge"],
    "base_score": float(target.mean()),
}

started, cpu_started = time.perf_counter(), time.process_time()
matrix = xgboost.DMatrix(features, label=target, nthread=1)
booster = xgboost.train(parameters, matrix, settings["maxTrees"])
seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started

error = float(numpy.sqrt(numpy.mean((booster.predict(matrix) - target) ** 2)))
print(json.dumps({"seconds": seconds, "cpuSeconds": cpu_seconds, "error": error, "version": xgboost.__version__}))
