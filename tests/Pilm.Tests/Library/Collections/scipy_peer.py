"""Runs scipy's least_squares for the tests, which evaluate the residuals. Each line is a name, then numbers."""

import sys
from typing import Any

import numpy as np
from scipy.optimize import least_squares


def receive() -> Any:
    return np.array(sys.stdin.readline().split(), dtype=float)


def send(name: str, numbers: Any) -> None:
    print(name, *(repr(float(number)) for number in numbers), flush=True)


def residuals(x: Any) -> Any:
    send("residuals", x)
    return receive()


def jacobian(x: Any) -> Any:
    send("jacobian", x)
    return receive().reshape(-1, len(x))


def main() -> None:
    np.seterr(all="ignore")
    while method := sys.stdin.readline().strip():
        start, lower, upper, (tolerance,) = receive(), receive(), receive(), receive()
        try:
            fit = least_squares(residuals, start, jacobian, (lower, upper), method, tolerance, tolerance, tolerance)
            send("end", [fit.cost, *fit.x])
        except ValueError:
            send("end", [np.nan, *start])


if __name__ == "__main__":
    main()
