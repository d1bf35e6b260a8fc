using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>The numbers are stored.</summary>
internal enum ConstraintOutcome
{
    Open = 0,
    Met = 1,
    InConflict = 2,
}

/// <summary>The outer loop of Zhang, "Constrained Nonlinear Least Squares". Violations are in tolerances.</summary>
/// <param name="Penalty">μ.</param>
/// <param name="FirmPenalty">From here up, even the loosest constraint outweighs the residuals.</param>
/// <param name="Multipliers">z, one for each constraint.</param>
/// <param name="Violation">The sum of the squared violations after the last stage.</param>
/// <param name="Standstills">Stages in a row, at a firm penalty, that did not lower it.</param>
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
    // The loop aims at this share of each tolerance, so that rounding the output cannot break one.
    private const double AimedViolation = 0.1;

    // A stage that lowers the violation by less than this share stands still. A few such in a row mean a conflict.
    private const double MinProgress = 1e-4;
    private const int StandstillsToConflict = 3;

    // Against a typical residual, the first penalty makes the loosest constraint this stiff, and none more than that.
    // Far above the residuals, steps must creep along the constraints.
    private const double FirstLoosestStiffness = 100;
    private const double FirstMaxStiffness = 1e6;

    // Against the stiffest residual: enough to outweigh it, and enough to count as exact in a covariance.
    private const double FirmStiffness = 10;
    private const double RigidStiffness = 1e8;

    // Of the squared slope. A row that is merely far from zero keeps its own.
    private const double FlatShare = 1e-6;

    // The paper doubles μ unless the violation fell fourfold, which is sixteenfold in its square.
    private const double GoodFall = 1.0 / 16;
    private const double UsualGrowth = 2;

    // For the plain penalty method, and for a μ still too weak to halve the squared violation.
    private const double FastGrowth = 10;

    public static ConstraintState Begin(Problem problem)
    {
        double[]? units = UnitsOf(problem);
        double[] residuals = Stiffnesses(problem.Batches, problem.Offset, problem.Start, units);
        double[] constraints = Stiffnesses(problem.Constraints, problem.Offset, problem.Start, units, problem.General);
        double typical = Math.Exp(residuals.Average(Math.Log));
        return new ConstraintState(
            Penalty: Math.Min(
                FirstLoosestStiffness * typical / constraints.Min(),
                FirstMaxStiffness * typical / constraints.Max()
            ),
            FirmPenalty: FirmStiffness * residuals.Max() / constraints.Min(),
            Multipliers: new double[problem.ConstraintCount],
            Violation: double.MaxValue,
            Standstills: 0,
            ConstraintOutcome.Open
        );
    }

    /// <summary>The constraints as residuals so stiff that a covariance sees them as exact.</summary>
    public static IEnumerable<TermBatch> Rigid(Problem problem, double[] x)
    {
        if (problem.Constraints.Length == 0)
            yield break;

        double stiffestResidual = Stiffnesses(problem.Batches, problem.Offset, x).Max();
        foreach (TermBatch batch in problem.Constraints)
        {
            double penalty = RigidStiffness * stiffestResidual / Stiffnesses([batch], problem.Offset, x).Max();
            yield return PenaltyKind.Wrap(batch, penalty, new double[batch.RowCount]);
        }
    }

    public IEnumerable<TermBatch> Terms(Problem problem)
    {
        int first = 0;
        foreach (TermBatch batch in problem.Constraints)
        {
            yield return PenaltyKind.Wrap(batch, Penalty, Multipliers.AsSpan(first));
            first += (int)batch.RowCount;
        }
    }

    public ConstraintState After(Problem problem, double[] x, ConstraintMethod method)
    {
        double[] violations =
        [
            .. problem.Constraints.SelectMany(batch => TermReader.ResidualsOf(batch, problem.Offset, x)),
        ];
        double worst = violations.Max(Math.Abs);
        double violation = Vector.Dot(violations, violations);
        bool standsStill = violation > (1 - MinProgress) * Violation;
        int standstills = standsStill && Penalty >= FirmPenalty ? Standstills + 1 : 0;
        if (worst <= AimedViolation || standstills >= StandstillsToConflict)
            return this with
            {
                Violation = violation,
                Outcome = worst <= 1 ? ConstraintOutcome.Met : ConstraintOutcome.InConflict,
            };

        ConstraintState next = this with
        {
            Violation = violation,
            Standstills = standstills,
            Outcome = ConstraintOutcome.Open,
        };
        return method switch
        {
            ConstraintMethod.Penalty => next with { Penalty = FastGrowth * Penalty },
            ConstraintMethod.AugmentedLagrangian => next with
            {
                Penalty = Growth(violation) * Penalty,
                Multipliers = Vector.Axpy(Penalty, violations, Multipliers),
            },
        };
    }

    /// <summary>
    /// With no memory of where it has stood still, and a penalty that keeps it from going back there.
    /// </summary>
    public ConstraintState Afresh() =>
        new(
            FastGrowth * Penalty,
            FirmPenalty,
            new double[Multipliers.Length],
            double.MaxValue,
            Standstills: 0,
            ConstraintOutcome.Open
        );

    // A program's unknowns are compared by their effects on the residuals. One without any counts by its size.
    private static double[]? UnitsOf(Problem problem)
    {
        if (problem.General?.Usual is not { } usual)
            return null;

        double[] diagonal = JacobianRows.GradientAndDiagonal(problem, problem.Start).Diagonal;
        double[] effects = [.. diagonal.Select((entry, k) => double.IsFinite(entry) ? Math.Sqrt(entry) * usual[k] : 0)];
        double least = Math.Sqrt(FlatShare * 2 * Fit.Of(problem, problem.Start).Cost);
        double largest = Math.Max(effects.Max(), least) is > 0 and var effect ? effect : 1;
        var units = new double[usual.Length];
        foreach (int k in problem.FreeUnknowns)
            units[k] = usual[k] / (effects[k] > least ? effects[k] : largest);
        return units;
    }

    // The squared norm of each row of the Jacobian that has one. Where sizes are known, a row that is flat at the start
    // counts with the slope that would take it to zero within them.
    private static double[] Stiffnesses(
        TermBatch[] batches,
        int[] offset,
        double[] x,
        double[]? units = null,
        UnknownSizes? sizes = null
    )
    {
        List<double> found = [];
        JacobianRows.Visit(batches, offset, x, AddRow);
        return found.Count > 0 ? [.. found] : [1];

        void AddRow(double residual, ReadOnlySpan<double> row, ReadOnlySpan<int> unknowns)
        {
            if (units is not null)
                row = Vector.Times(row, Indices.Gather(units, unknowns));
            double stiffness = Vector.Dot(row, row);
            if (
                sizes is not null
                && Math.Pow(residual / Vector.Norm([.. unknowns.ToArray().Select(SizeInUnits)]), 2) is var secant
                && stiffness < FlatShare * secant
            )
                stiffness = secant;
            if (stiffness > 0 && double.IsFinite(stiffness))
                found.Add(stiffness);
        }

        double SizeInUnits(int k) => units![k] > 0 ? sizes!.Usual[k] / units[k] : 0;
    }

    private double Growth(double violation)
    {
        bool isTooWeak = Penalty < FirmPenalty && violation > Violation / 2;
        if (isTooWeak)
            return FastGrowth;
        return violation < GoodFall * Violation ? 1 : UsualGrowth;
    }
}
