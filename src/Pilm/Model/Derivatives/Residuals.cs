namespace Pilm;

/// <summary>
/// What all residuals have. Implement one of the three interfaces that extend it, on a struct that holds the
/// measurement.
/// </summary>
public interface IResidualShape
{
    /// <summary>How many numbers one evaluation gives.</summary>
    static virtual int Count => 1;
}

/// <summary>
/// For a residual whose number of rows is known only at run time, and may differ from one to the next.
/// </summary>
public interface IRuntimeCount
{
    /// <summary>How many numbers one evaluation gives. It is read once, when the residual is added.</summary>
    int Count { get; }
}

/// <summary>A residual that is written once and differentiated automatically.</summary>
public interface IResidual : IResidualShape
{
    /// <summary>Writes every residual, given the values of its variables laid end to end.</summary>
    void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>;
}

/// <summary>
/// A residual with derivatives of its own. <see cref="LeastSquaresProblem.CheckDerivatives"/> tests them.
/// </summary>
public interface IAnalyticResidual : IResidualShape
{
    /// <summary>Writes every residual, and their Jacobian row after row.</summary>
    void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian);
}

/// <summary>A residual that is differentiated by central differences, for code that cannot be made generic.</summary>
public interface INumericResidual : IResidualShape
{
    /// <summary>Writes every residual, given the values of its variables laid end to end.</summary>
    void Evaluate(ReadOnlySpan<double> x, Span<double> residuals);
}
