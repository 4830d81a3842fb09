import pathlib

import helper

CAP = int(pathlib.Path(__file__).with_name("cap.txt").read_text()) + helper.MORE


def f(x):
    s = min(x.sum(), CAP)
    return s, -s
