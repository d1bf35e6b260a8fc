using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// Exact damped steps from a clique tree. For a step the coordinator talks to the root alone; it asks the others only
/// for checkpoints.
/// </summary>
internal sealed class TreeSteps(Problem problem, NodeMap[] maps, ITeam team) : IExactSteps
{
    private double[] _x = [];

    public DampingScale Scale => DampingScale.Uniform;

    public Traffic Traffic { get; private set; }

    public void SetValues(double[] x)
    {
        _x = x;
        team.AskAll(agent => new SetCliqueValues(Values.Gather(x, problem.Offset, maps[agent].Variables)));
    }

    public Magnitudes Measure()
    {
        Fit fit = default;
        var gradient = new double[_x.Length];
        var diagonal = new double[_x.Length];
        foreach (var (agent, reply) in team.AskAll(_ => new MeasureClique()).Index())
        {
            ReadOnlySpan<int> free = maps[agent].Variables.AsSpan(0, maps[agent].FreeCount);
            fit += reply.Fit;
            Values.ScatterAdd(reply.Gradient, problem.Offset, free, gradient);
            Values.ScatterAdd(reply.Diagonal, problem.Offset, free, diagonal);
        }
        return Magnitudes.Of(fit, gradient, diagonal);
    }

    public Trial? Try(double mu)
    {
        int root = maps.Length - 1;
        SubtreeReport report = team.Ask(root, new BeginTreeStep(mu), replier: root);
        Traffic = report.Traffic;
        return report.HasFailed ? null : report.Trial;
    }

    public double[] Accept()
    {
        double[] x = [.. _x];
        foreach (var (agent, reply) in team.AskAll(_ => new AcceptTreeStep()).Index())
            Values.Scatter(reply.Values, problem.Offset, maps[agent].Variables.AsSpan(0, maps[agent].Own), x);
        _x = x;
        return x;
    }
}
