namespace Pilm;

/// <summary>The method of minimisation.</summary>
public enum Strategy
{
    /// <summary>Parallel inexact Levenberg-Marquardt over blocks, for large, loosely coupled problems.</summary>
    Pilm,

    /// <summary>Classical Levenberg-Marquardt, with one exact solve in each iteration.</summary>
    Lm,

    /// <summary>Levenberg-Marquardt by passing messages over a clique tree.</summary>
    CliqueTree,

    /// <summary>Gauss-Newton on a ring of agents, with one step for each cycle.</summary>
    Cgn,

    /// <summary>Gauss-Newton on a ring of agents, with a step at every agent.</summary>
    Ign,

    /// <summary>Gauss-Newton with a line search.</summary>
    GaussNewton,

    /// <summary>Newton's method with a line search, damped where the Hessian is not positive definite.</summary>
    Newton,

    /// <summary>Powell's dogleg in a trust region.</summary>
    Dogleg,

    /// <summary>Limited-memory BFGS, which factorises nothing.</summary>
    Lbfgs,
}
