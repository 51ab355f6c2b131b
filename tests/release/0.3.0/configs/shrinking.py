import numpy as np


def shrink(x, threshold):
    return np.sign(x) * np.maximum(np.abs(x) - threshold, 0)
