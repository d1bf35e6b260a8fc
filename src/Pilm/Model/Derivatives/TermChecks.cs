namespace Pilm.Model.Derivatives;

/// <summary>What is wrong with a term, as the rest of a sentence that begins with its name.</summary>
internal readonly record struct TermFault(int Term, string Description);

/// <summary>Finds what is wrong with single terms.</summary>
internal static class TermChecks
{
    // Entries this far below a Jacobian's largest are differenced mostly into rounding.
    private const double NegligibleEntry = 1e-6;

    // The fitted step can take rounding for a slope, so a derivative is also right if one of these confirms it. Each is
    // a share of the unknown, or of the least scale.
    private static readonly double[] FixedSteps = [6e-6, 6e-8, 6e-4, 6e-10];
    private const double MinScale = 1e-3;

    /// <summary>Each term whose residuals or derivatives are not finite, and which of the two it is.</summary>
    public static IEnumerable<TermFault> NotFinite(TermBatch batch, int[] offset, double[] x)
    {
        foreach (EvaluatedTerm term in Evaluate(batch, offset, x))
        {
            if (!term.Residuals.All(double.IsFinite))
                yield return new TermFault(term.Index, "is not a finite number, or was not written");
            else if (!term.Jacobian.All(double.IsFinite))
                yield return new TermFault(
                    term.Index,
                    "has a derivative that is not a finite number, or was not written"
                );
        }
    }

    /// <summary>Each term with a derivative that differences do not confirm.</summary>
    public static IEnumerable<TermFault> WrongDerivatives(TermBatch batch, int[] offset, double[] x, double tolerance)
    {
        foreach (EvaluatedTerm term in Evaluate(batch, offset, x))
        {
            if (FirstWrongDerivative(term, tolerance) is { } description)
                yield return new TermFault(term.Index, description);
        }
    }

    /// <summary>Each row of a batch of constraints that is off by more than its tolerance.</summary>
    public static IEnumerable<TermFault> Unmet(TermBatch constraints, int[] offset, double[] x)
    {
        double[] violations = TermReader.ResidualsOf(constraints, offset, x);
        for (int row = 0; row < violations.Length; row++)
        {
            double violation = Math.Abs(violations[row]);
            int term = row / constraints.Kind.Rows;
            if (violation > 1)
                yield return new TermFault(term, $"is not met: it is off by {violation:G4} times its tolerance");
        }
    }

    private static string? FirstWrongDerivative(EvaluatedTerm term, double tolerance)
    {
        var estimate = new double[term.Jacobian.Length];
        FiniteDifferences.Of(new Unbounded<EvaluatedTerm>(term), term.X, term.Residuals, estimate);
        double floor = NegligibleEntry * term.Jacobian.Max(Math.Abs);
        for (int entry = 0; entry < term.Jacobian.Length; entry++)
        {
            double given = term.Jacobian[entry];
            var (row, unknown) = Math.DivRem(entry, term.X.Length);
            IEnumerable<double> others = FixedSteps.Select(step => term.CentralDifference(row, unknown, step));
            if (others.Prepend(estimate[entry]).Any(each => Confirms(each, given)))
                continue;
            return $"gives {given:G8} for the derivative of row {row} by unknown {unknown}; "
                + $"differences give {estimate[entry]:G8}";
        }
        return null;

        bool Confirms(double estimate, double given) =>
            Math.Abs(estimate - given) <= tolerance * Math.Max(floor, Math.Abs(estimate));
    }

    private static IEnumerable<EvaluatedTerm> Evaluate(TermBatch batch, int[] offset, double[] x)
    {
        ResidualKind kind = batch.Kind;
        for (int index = 0; index < batch.Count; index++)
        {
            double[] data = [.. batch.DataOf(index)];
            var term = new EvaluatedTerm(index, kind, data, Values.Gather(x, offset, batch.VariablesOf(index)));
            kind.Evaluate(data, term.X, term.Residuals, term.Jacobian);
            yield return term;
        }
    }

    private sealed record EvaluatedTerm(int Index, ResidualKind Kind, double[] Data, double[] X) : INumericResidual
    {
        public double[] Residuals { get; } = new double[Kind.Rows];

        public double[] Jacobian { get; } = new double[Kind.Rows * Kind.Width];

        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) => Kind.Evaluate(Data, x, residuals, []);

        public double CentralDifference(int row, int unknown, double relativeStep)
        {
            double step = relativeStep * Math.Max(Math.Abs(X[unknown]), MinScale);
            double high = X[unknown] + step;
            double low = X[unknown] - step;
            return (ResidualAt(high) - ResidualAt(low)) / (high - low);

            double ResidualAt(double value)
            {
                double[] moved = [.. X];
                moved[unknown] = value;
                var residuals = new double[Kind.Rows];
                Evaluate(moved, residuals);
                return residuals[row];
            }
        }
    }
}
