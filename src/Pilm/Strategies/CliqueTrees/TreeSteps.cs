using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// Exact damped steps from a clique tree. For a step the coordinator talks to the root alone; it asks the others only
/// for checkpoints.
/// </summary>
internal sealed class TreeSteps(Problem problem, NodeMap[] maps, ITeam team) : IDampedSteps
{
    private Traffic _traffic;

    public void Restore(Iterate at)
    {
        // An iteration that was broken off is repeated, and counts once.
        _traffic = default;
        team.AskAll(agent => new SetCliqueValues(Values.Gather(at.X, problem.Offset, maps[agent].Variables)));
    }

    public Magnitudes Measure()
    {
        Fit fit = default;
        var gradient = new double[problem.Start.Length];
        var diagonal = new double[problem.Start.Length];
        foreach (var (agent, reply) in team.AskAll(_ => new MeasureClique()).Index())
        {
            ReadOnlySpan<int> free = maps[agent].Variables.AsSpan(0, maps[agent].FreeCount);
            fit += reply.Fit;
            Values.ScatterAdd(reply.Gradient, problem.Offset, free, gradient);
            Values.ScatterAdd(reply.Diagonal, problem.Offset, free, diagonal);
        }
        return Magnitudes.Of(fit, gradient, diagonal);
    }

    public Trial? Try(Iterate at, double mu)
    {
        int root = maps.Length - 1;
        SubtreeReport report = team.Ask(root, new BeginTreeStep(mu), replier: root);
        _traffic += report.Traffic;
        return report.HasFailed ? null : report.Trial;
    }

    public Iterate Accept(Iterate at, Fit reached)
    {
        double[] x = [.. at.X];
        foreach (var (agent, reply) in team.AskAll(_ => new AcceptTreeStep()).Index())
            Values.Scatter(reply.Values, problem.Offset, maps[agent].OwnVariables, x);
        return at with { X = x, Fit = reached };
    }

    public Traffic TakeTraffic()
    {
        Traffic sent = _traffic;
        _traffic = default;
        return sent;
    }
}
