namespace Pilm;

/// <summary>A robust loss of your own, which is differentiated automatically.</summary>
public interface ILoss
{
    /// <summary>
    /// What a residual counts for, given the sum of its squared weighted rows. It must be zero at zero and never fall.
    /// Least squares returns <paramref name="square"/> itself.
    /// </summary>
    T Evaluate<T>(T square)
        where T : struct, IReal<T>;
}
