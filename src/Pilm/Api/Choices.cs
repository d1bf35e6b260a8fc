namespace Pilm;

/// <summary>The method of minimisation.</summary>
public enum Strategy
{
    /// <summary>Parallel inexact Levenberg-Marquardt over overlapping blocks, for large, loosely coupled problems.</summary>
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

/// <summary>How a method that holds the whole problem solves for its step.</summary>
public enum LinearSolver
{
    /// <summary>Sparse Cholesky factorisation of the normal equations.</summary>
    SparseCholesky,

    /// <summary>QR factorisation of the dense Jacobian, for small or ill-conditioned problems.</summary>
    DenseQr,

    /// <summary>Eliminates a set of variables that share no residual, then factorises their Schur complement.</summary>
    Schur,
}

/// <summary>When a step along a line is good enough.</summary>
public enum LineSearch
{
    /// <summary>When the cost has fallen enough.</summary>
    Armijo,

    /// <summary>When its slope has also flattened enough (the strong Wolfe conditions).</summary>
    Wolfe,
}

/// <summary>How a residual of many standard deviations counts towards the cost.</summary>
public enum Loss
{
    /// <summary>With its square: plain least squares.</summary>
    None = 0,

    /// <summary>In proportion, beyond 1.345 standard deviations.</summary>
    Huber = 1,

    /// <summary>With its logarithm, on a scale of 2.385 standard deviations.</summary>
    Cauchy = 2,

    /// <summary>Not at all, beyond 4.685 standard deviations.</summary>
    Tukey = 3,
}

/// <summary>How equality constraints are enforced.</summary>
public enum ConstraintMethod
{
    /// <summary>By Lagrange multipliers and a moderate penalty.</summary>
    AugmentedLagrangian,

    /// <summary>By a growing penalty alone.</summary>
    Penalty,
}

/// <summary>Why a run stopped.</summary>
public enum Status
{
    /// <summary>It has not.</summary>
    Running = 0,

    /// <summary>It is at a minimum, and every constraint is met.</summary>
    Converged = 1,

    /// <summary>It met the target that it was given.</summary>
    TargetReached = 2,

    /// <summary>It used up its iterations.</summary>
    IterationLimit = 3,

    /// <summary>It used up its time.</summary>
    TimeLimit = 4,

    /// <summary>It was told to.</summary>
    Cancelled = 5,

    /// <summary>It could not go on, or its constraints conflict.</summary>
    Failed = 6,
}
