namespace Pilm;

/// <summary>How a method that holds the whole problem solves for its step.</summary>
public enum LinearSolver
{
    /// <summary>Sparse Cholesky factorisation of the normal equations.</summary>
    SparseCholesky,

    /// <summary>QR factorisation of the dense Jacobian, for small or ill-conditioned problems.</summary>
    DenseQr,

    /// <summary>Eliminates variables that share no residual, then factorises their Schur complement.</summary>
    Schur,
}
