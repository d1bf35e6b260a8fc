using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Where a draft's points settle, and which observations then misfit.</summary>
/// <param name="Network">With the adjusted points.</param>
/// <param name="Outliers">The indices of those observations.</param>
/// <param name="Cost">With each outlier at the same price, so that the candidate with fewer costs less.</param>
internal sealed record CandidateSolution(Network Network, int[] Outliers, double Cost)
{
    private static readonly RunSettings Settings = new() { Tolerance = 1e-5, MaxIterations = 60 };

    /// <param name="draft">What is adjusted.</param>
    /// <param name="observations">What judges it, including any that the draft has left out.</param>
    public static CandidateSolution Of(Network draft, Observation[] observations)
    {
        // A loss survives a mistake that the draft still holds, and least squares reach further from a guess.
        CandidateSolution robust = Of(draft, observations, Loss.Cauchy);
        if (robust.Outliers.Length <= 1)
            return robust;
        CandidateSolution plain = Of(draft, observations, Loss.None);
        return plain.Cost < robust.Cost ? plain : robust;
    }

    private static CandidateSolution Of(Network draft, Observation[] observations, Loss loss)
    {
        var variables = new NetworkVariables(draft);
        IEnumerable<TermBatch> terms = new NetworkTerms(variables)
            .Whitened(draft.Observations)
            .Select(batch => batch.Terms.Robustified(ScaledLoss.Usual(loss)));
        double[] x = Solver.Solve(variables.ProblemOf([.. terms], []), Settings).X;
        Network adjusted = draft.With(
            [.. draft.Points.Select((_, point) => variables.Adjusted(point, x))],
            observations
        );

        const double Gross = Multistart.GrossSigmas;
        List<Misclosure> misfits = Misclosure.AllOf(adjusted);
        int[] outliers = [.. misfits.Where(misfit => !(misfit.Sigmas <= Gross)).Select(misfit => misfit.Observation)];
        double cost = Multistart.TruncatedCost(misfits.Select(misfit => double.MinNumber(misfit.Sigmas, Gross)), Gross);

        // Points on top of each other silence their angles, which explains nothing.
        int silenced = observations.Count(observation => observation.Use == Use.Observed) - misfits.Count;
        return new CandidateSolution(adjusted, outliers, cost + silenced * Gross * Gross / 2);
    }
}
