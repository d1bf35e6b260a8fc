using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>
/// Has workers try spots again from other starts, with all around them held, and keeps what costs less.
/// </summary>
internal sealed class Retrial(Problem problem, Spot[] spots, IWorkerHost host)
{
    // Half of 3.29². The data cannot tell two minima apart that are closer in cost.
    private const double MinGain = 5.4;

    private const int NoSpot = -1;

    public bool HasLostWorkers { get; private set; }

    /// <summary>Null if no spot has a better minimum.</summary>
    public Iterate? Improve(Iterate at)
    {
        Subproblem[] parts = Subproblems();
        SpotTask[] tasks = [.. spots.Zip(parts, (spot, part) => TaskOf(spot, part, at.X))];
        VectorReply[] replies = Ask(host.StartWorkers(TeamKind.Blocks, tasks));

        // Neighbouring spots share terms, so each is judged with those before it in place.
        double[] x = [.. at.X];
        bool hasImproved = false;
        for (int s = 0; s < spots.Length; s++)
        {
            double[] found = replies[s].Values;
            double[] before = Values.Gather(x, problem.Offset, parts[s].Variables);
            double[] after = [.. found, .. before[found.Length..]];
            if (tasks[s].CappedCost(after) > tasks[s].CappedCost(before) - MinGain)
                continue;
            Values.Scatter(found, problem.Offset, spots[s].Variables, x);
            hasImproved = true;
        }
        return hasImproved ? at with { X = x, Fit = Fit.Of(problem, x) } : null;
    }

    private SpotTask TaskOf(Spot spot, Subproblem part, double[] x) =>
        new(
            Indices.Gather(problem.Sizes, part.Variables),
            spot.Variables.Length,
            Values.Gather(x, problem.Offset, part.Variables),
            Array.FindAll(part.Batches, batch => batch.Count > 0),
            spot.Starts,
            spot.ResidualCap
        );

    private VectorReply[] Ask(ITeam team)
    {
        while (true)
        {
            try
            {
                return team.AskAll(_ => new RetrySpot());
            }
            catch (WorkersLostException)
            {
                HasLostWorkers = true;
            }
        }
    }

    private Subproblem[] Subproblems()
    {
        int[] spotOf = Indices.Filled(problem.VariableCount, NoSpot);
        foreach (var (index, spot) in spots.Index())
        {
            foreach (int v in spot.Variables)
                spotOf[v] = index;
        }

        List<int>[][] termsOfBatch = Array.ConvertAll(problem.Batches, batch =>
            batch.TermsOfGroups(spotOf, spots.Length)
        );
        int[] local = Indices.Filled(problem.VariableCount, -1);
        return [.. spots.Select((spot, s) => Subproblem.Of(problem.Batches, TermsOf(s), spot.Variables, local))];

        int[][] TermsOf(int spot) => Array.ConvertAll(termsOfBatch, terms => terms[spot].ToArray());
    }
}
