namespace Pilm.Linear;

/// <summary>direction = z + Beta · direction, then step += Alpha · direction. The default changes nothing.</summary>
internal readonly record struct StepUpdate(double Alpha, double Beta);

/// <summary>
/// Inner products of the linear residual r, the preconditioned residual z, the damped matrix A and the last search
/// direction p.
/// </summary>
internal readonly record struct InnerProducts(double ZR, double ZAZ, double ZAP)
{
    public static InnerProducts operator +(InnerProducts a, InnerProducts b) =>
        new(a.ZR + b.ZR, a.ZAZ + b.ZAZ, a.ZAP + b.ZAP);
}

/// <summary>
/// A step = −g with a preconditioner. It keeps its vectors, wherever they are, and shows an iteration only their
/// inner products.
/// </summary>
internal interface IPreconditionedSystem
{
    /// <summary>Whether the preconditioner is the inverse of A, so that one round solves the system.</summary>
    bool IsPreconditionerExact { get; }

    /// <summary>Sets the preconditioner up and begins at a zero step. Null if it is not positive definite.</summary>
    InnerProducts? Start();

    /// <summary>Updates the step and its residual, and preconditions that.</summary>
    InnerProducts Advance(StepUpdate update);
}
