using Pilm.Model;

namespace Pilm.Stages;

/// <summary>The numbers are stored.</summary>
internal enum ConstraintOutcome
{
    Open = 0,
    Met = 1,
    InConflict = 2,
}

/// <summary>The outer loop of Zhang, "Constrained Nonlinear Least Squares". Violations are counted in tolerances.</summary>
/// <param name="Penalty">μ.</param>
/// <param name="FirmPenalty">From here up even the loosest constraint outweighs the residuals, so a standstill means a conflict.</param>
/// <param name="Multipliers">z, one for each constraint.</param>
/// <param name="Violation">The sum of the squared violations after the last stage.</param>
/// <param name="Standstills">Stages in a row that did not lower it.</param>
/// <param name="Outcome">Whether another stage is needed.</param>
internal sealed record ConstraintState(
    double Penalty,
    double FirmPenalty,
    double[] Multipliers,
    double Violation,
    int Standstills,
    ConstraintOutcome Outcome
)
{
    private const double WellInside = 0.1;
    private const int StandstillsToConflict = 3;

    /// <summary>Starts near the stiffness of the residuals: far above it, steps must creep along the constraints.</summary>
    public static ConstraintState Begin(Problem problem)
    {
        double[] residuals = Stiffnesses(problem.Batches, problem.Offset, problem.Start),
            constraints = Stiffnesses(problem.Constraints, problem.Offset, problem.Start);
        double typical = Math.Exp(residuals.Average(Math.Log)),
            firm = 10 * residuals.Max() / constraints.Min();
        double penalty = Math.Min(100 * typical / constraints.Min(), 1e6 * typical / constraints.Max());
        return new ConstraintState(
            penalty,
            firm,
            new double[problem.Constraints.Sum(batch => batch.Count * batch.Kind.Rows)],
            double.MaxValue,
            0,
            ConstraintOutcome.Open
        );
    }

    /// <summary>The constraints as residuals so stiff that a covariance sees them as exact.</summary>
    public static IEnumerable<TermBatch> Rigid(Problem problem, double[] x) =>
        problem.Constraints.Select(batch =>
            PenaltyKind.Wrap(
                batch,
                1e8
                    * Stiffnesses(problem.Batches, problem.Offset, x).Max()
                    / Stiffnesses([batch], problem.Offset, x).Max(),
                new double[batch.Count * batch.Kind.Rows]
            )
        );

    private static double[] Violations(Problem problem, double[] x) =>
        [.. problem.Constraints.SelectMany(batch => TermReader.ResidualsOf(batch, problem.Offset, x))];

    public IEnumerable<TermBatch> Terms(Problem problem)
    {
        int first = 0;
        foreach (TermBatch batch in problem.Constraints)
        {
            yield return PenaltyKind.Wrap(batch, Penalty, Multipliers.AsSpan(first));
            first += batch.Count * batch.Kind.Rows;
        }
    }

    public ConstraintState After(Problem problem, double[] x, ConstraintMethod method)
    {
        double[] violations = Violations(problem, x);
        double worst = violations.Max(Math.Abs),
            sum = Linear.Vector.Dot(violations, violations);
        bool standsStill = sum > (1 - 1e-4) * Violation;
        int standstills = standsStill && Penalty >= FirmPenalty ? Standstills + 1 : 0;
        if (worst <= WellInside || standstills >= StandstillsToConflict)
            return this with
            {
                Violation = sum,
                Outcome = worst <= 1 ? ConstraintOutcome.Met : ConstraintOutcome.InConflict,
            };

        // The paper's rule doubles μ unless the violation fell fourfold. Tenfold is ours, for a μ that is still feeble.
        bool isFeeble = Penalty < FirmPenalty && sum > Violation / 2;
        double growth =
            method == ConstraintMethod.Penalty || isFeeble ? 10
            : sum < 0.0625 * Violation ? 1
            : 2;
        double[] multipliers =
            method == ConstraintMethod.Penalty ? Multipliers : Linear.Vector.Along(Multipliers, Penalty, violations);
        return new ConstraintState(
            growth * Penalty,
            FirmPenalty,
            multipliers,
            sum,
            standstills,
            ConstraintOutcome.Open
        );
    }

    private static double[] Stiffnesses(TermBatch[] batches, int[] offset, double[] x)
    {
        List<double> found = [];
        JacobianRows.Visit(batches, offset, x, (_, row, _) =>
        {
            if (Linear.Vector.Dot(row, row) is > 0 and < double.PositiveInfinity and var stiffness)
                found.Add(stiffness);
        });
        return found.Count > 0 ? [.. found] : [1];
    }
}
