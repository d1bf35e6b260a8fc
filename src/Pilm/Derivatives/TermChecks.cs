using Pilm.Model;

namespace Pilm.Derivatives;

/// <summary>Finds what is wrong with single terms.</summary>
internal static class TermChecks
{
    /// <summary>Each term whose residuals or derivatives are not finite, and which of the two it is.</summary>
    public static IEnumerable<(int Term, string Fault)> NotFinite(TermBatch batch, int[] offset, double[] x) =>
        Each(batch, offset, x, (_, _, residuals, jacobian) => !residuals.All(double.IsFinite)
                ? "is not a finite number, or was not written"
            : !jacobian.All(double.IsFinite) ? "has a derivative that is not a finite number, or was not written"
            : null);

    /// <summary>Each term with a derivative that no step of central differences confirms.</summary>
    public static IEnumerable<(int Term, string Fault)> WrongDerivatives(
        TermBatch batch,
        int[] offset,
        double[] x,
        double tolerance
    ) => Each(batch, offset, x, (function, at, _, jacobian) =>
        {
            double[][] estimates = Array.ConvertAll([1, 1e-2, 1e2, 1e-4], factor =>
            {
                var estimate = new double[jacobian.Length];
                CentralDifferences.Of(function, at, batch.Kind.Rows, estimate, factor);
                return estimate;
            });
            double floor = 1e-6 * jacobian.Max(Math.Abs);
            return Enumerable
                .Range(0, jacobian.Length)
                .Where(k =>
                    !estimates.Any(estimate =>
                        Math.Abs(estimate[k] - jacobian[k]) <= tolerance * Math.Max(floor, Math.Abs(estimate[k]))
                    )
                )
                .Select(k =>
                    $"gives {jacobian[k]:G8} for the derivative of row {k / at.Length} by unknown {k % at.Length}; differences give {estimates[0][k]:G8}"
                )
                .FirstOrDefault();
        });

    private static IEnumerable<(int, string)> Each(
        TermBatch batch,
        int[] offset,
        double[] x,
        Func<OneTerm, double[], double[], double[], string?> check
    )
    {
        ResidualKind kind = batch.Kind;
        for (int term = 0; term < batch.Count; term++)
        {
            double[] data = batch.Data[(term * kind.DataLength)..((term + 1) * kind.DataLength)],
                at = Values.Gather(x, offset, batch.VariablesOf(term));
            double[] residuals = new double[kind.Rows],
                jacobian = new double[kind.Rows * kind.Width];
            kind.Evaluate(data, at, residuals, jacobian);
            if (check(new OneTerm(kind, data), at, residuals, jacobian) is { } fault)
                yield return (term, fault);
        }
    }

    private sealed record OneTerm(ResidualKind Kind, double[] Data) : INumericResidual
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) => Kind.Evaluate(Data, x, residuals, []);
    }
}
