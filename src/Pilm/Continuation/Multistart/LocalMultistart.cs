using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>Has a worker settle each neighbourhood from its other starts, and keeps what costs clearly less.</summary>
internal sealed class LocalMultistart(Problem problem, Neighbourhood[] suspects, IWorkerHost host, Budget budget)
{
    // Starts times residuals in one request. The run can stop between two requests.
    private const int RowsPerRequest = 20_000;

    public bool HasLostWorkers { get; private set; }

    /// <summary>Null if no neighbourhood has a better minimum.</summary>
    public Iterate? Improve(Iterate at)
    {
        Subproblem[] parts = [.. Neighbourhood.TermsOf(problem, [.. suspects.Select(each => each.Variables)])];
        MultistartWorker[] workers = [.. suspects.Zip(parts, WorkerOf)];
        double[][] lowest = LowestMinima(workers);

        // Adjacent neighbourhoods share terms, so each is judged with those before it in place.
        double[] x = [.. at.X];
        bool hasImproved = false;
        for (int s = 0; s < suspects.Length; s++)
        {
            double[] before = Values.Gather(x, problem.Offset, parts[s].Variables);
            double[] after = [.. lowest[s], .. before[lowest[s].Length..]];
            if (workers[s].CostAt(after) > workers[s].CostAt(before) - Multistart.ClearlyWorse)
                continue;
            Values.Scatter(lowest[s], problem.Offset, suspects[s].Variables, x);
            hasImproved = true;
        }
        return hasImproved ? at with { X = x, Fit = Fit.Of(problem, x) } : null;

        MultistartWorker WorkerOf(Neighbourhood suspect, Subproblem part)
        {
            Problem local = Neighbourhood.Pose(problem, part, suspect.Variables.Length, at.X, []);
            return new MultistartWorker(local.Sizes, local.IsFixed, local.Start, local.Batches, suspect.ResidualCap);
        }
    }

    private double[][] LowestMinima(MultistartWorker[] workers)
    {
        ITeam team = host.StartWorkers(TeamKind.Multistart, workers);
        double[][] lowest = Array.ConvertAll(workers, worker => worker.Start[..worker.Local.UnknownCount]);
        int count = (int)Math.Max(1, RowsPerRequest / workers.Max(worker => worker.Local.ResidualCount));
        for (int done = 0; Array.Exists(suspects, suspect => done < suspect.Starts.Length); )
        {
            budget.ThrowIfStopped();
            try
            {
                lowest = Array.ConvertAll(team.AskAll(RequestTo), reply => reply.Values);
                done += count;
            }
            catch (WorkersLostException)
            {
                HasLostWorkers = true;
            }

            SettleStarts RequestTo(int s) => new(lowest[s], [.. suspects[s].Starts.Skip(done).Take(count)]);
        }
        return lowest;
    }
}
