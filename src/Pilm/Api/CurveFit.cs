using System.Runtime.CompilerServices;

namespace Pilm;

/// <summary>A curve fitted to points in one line. Look at <see cref="IsUsable"/> before the parameters.</summary>
public sealed class CurveFit
{
    private readonly Func<double, double[], double> _curve;
    private readonly Variable _parameters;
    private readonly bool _hasSigmas;

    private CurveFit(Func<double, double[], double> curve, Variable parameters, Solution solution, bool hasSigmas)
    {
        _curve = curve;
        _parameters = parameters;
        _hasSigmas = hasSigmas;
        Solution = solution;
    }

    /// <summary>How the run ended, with its cost and its warnings.</summary>
    public Solution Solution { get; }

    /// <inheritdoc cref="Solution.IsUsable"/>
    public bool IsUsable => Solution.IsUsable;

    /// <summary>A copy of the fitted parameters.</summary>
    public double[] Parameters => Solution[_parameters];

    /// <summary>Fits by central differences, on the calling thread unless the options say otherwise.</summary>
    /// <param name="curve">Its value at an x, for some parameters. Each call gets them afresh.</param>
    /// <param name="x">Where it was measured.</param>
    /// <param name="y">What was measured there.</param>
    /// <param name="start">The first guess at the parameters.</param>
    /// <param name="sigmas">The standard deviation of each y, or one for all.</param>
    /// <param name="bounds">The limits of each parameter, which may be infinite.</param>
    /// <param name="options">How to solve.</param>
    public static CurveFit Of(
        Func<double, double[], double> curve,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> sigmas = default,
        ReadOnlySpan<(double Lower, double Upper)> bounds = default,
        SolverOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(curve);
        if (x.IsEmpty || x.Length != y.Length)
            throw new ArgumentException(
                $"There are {x.Length} values of x and {y.Length} of y. A fit needs as many of each, and some.",
                nameof(y)
            );
        if (sigmas.Length > 1 && sigmas.Length != y.Length)
            throw new ArgumentException($"There are {sigmas.Length} sigmas for {y.Length} points.", nameof(sigmas));
        if (!bounds.IsEmpty && bounds.Length != start.Length)
            throw new ArgumentException(
                $"There are {bounds.Length} pairs of bounds for {start.Length} parameters.",
                nameof(bounds)
            );
        for (int i = 0; i < x.Length; i++)
        {
            if (!double.IsFinite(x[i]) || !double.IsFinite(y[i]))
                throw new ArgumentException(
                    $"Point {i}, counted from 0, is ({x[i]}, {y[i]}). Both must be finite.",
                    nameof(y)
                );
        }

        var problem = new LeastSquaresProblem();
        Variable parameters = problem.AddVariable(start);
        for (int k = 0; k < bounds.Length; k++)
            parameters.SetBounds(k, bounds[k].Lower, bounds[k].Upper);

        problem.AddNumericResidual(
            new Points(curve, [.. x], [.. y]),
            [parameters],
            sigmas.IsEmpty ? null : Noise.Sigma(sigmas)
        );
        return new CurveFit(
            curve,
            parameters,
            problem.Solve(options ?? new SolverOptions { Threads = 1 }),
            hasSigmas: !sigmas.IsEmpty
        );
    }

    /// <summary>The fitted curve at an x.</summary>
    public double At(double x) => _curve(x, Parameters);

    /// <summary>
    /// Of the parameters. It follows from the sigmas, or without any from the scatter about the curve.
    /// </summary>
    /// <exception cref="InvalidOperationException">The points do not determine it.</exception>
    public double[,] Covariance()
    {
        double[,] covariance = Solution.Covariance(_parameters);
        double ratio = _hasSigmas
            ? 1
            : Solution.SigmaRatio
                ?? throw new InvalidOperationException(
                    "Without sigmas, a covariance needs more points than parameters."
                );
        for (int i = 0; i < _parameters.Size; i++)
        {
            for (int j = 0; j < _parameters.Size; j++)
                covariance[i, j] *= ratio * ratio;
        }
        return covariance;
    }

    /// <summary>The roots of the diagonal of <see cref="Covariance"/>.</summary>
    public double[] StandardErrors()
    {
        double[,] covariance = Covariance();
        return [.. Enumerable.Range(0, _parameters.Size).Select(k => Math.Sqrt(covariance[k, k]))];
    }

    /// <summary>The parameters, then how the run ended.</summary>
    public override string ToString() =>
        $"[{string.Join(", ", Parameters.Select(value => FormattableString.Invariant($"{value:G8}")))}] {Solution}";

    private readonly record struct Points(Func<double, double[], double> Curve, double[] X, double[] Y)
        : INumericResidual,
            IRuntimeCount
    {
        public int Count => X.Length;

        // Inlined, its loop runs short of registers.
        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals)
        {
            var (curve, at, measured) = this;
            var parameters = new double[x.Length];
            for (int i = 0; i < residuals.Length; i++)
            {
                // The curve may have written to them.
                for (int k = 0; k < parameters.Length; k++)
                    parameters[k] = x[k];
                residuals[i] = curve(at[i], parameters) - measured[i];
            }
        }
    }
}
