using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.CliqueTrees;

/// <summary>Exact damped steps from a clique tree. For a step the master talks to the root alone; it asks the others only for checkpoints.</summary>
internal sealed class TreeSteps(Problem problem, CliquePlan plan, ITeam team) : IExactSteps
{
    private double[] _x = [];

    public Traffic Traffic { get; private set; }

    public void Place(double[] x)
    {
        _x = x;
        AskAll(variables => new Packet(Operation.Place, [], Values.Gather(x, problem.Offset, variables), []));
    }

    public Magnitudes Measure()
    {
        double[] diagonal = new double[_x.Length],
            gradient = new double[_x.Length];
        Fit fit = default;
        foreach (var (agent, answer) in AskAll(_ => Packet.Of(Operation.Measure)).Index())
        {
            fit += answer.Read<Fit>();
            int[] free = plan.Variables[agent][..(plan.Agents[agent].Own + plan.Agents[agent].Separator)];
            foreach (var (sums, from) in new[] { (diagonal, 0), (gradient, answer.Values.Length / 2) })
                Values.Scatter(
                    Linear.Vector.Along(Values.Gather(sums, problem.Offset, free), 1, answer.Values.AsSpan(from)),
                    problem.Offset,
                    free,
                    sums
                );
        }
        return Magnitudes.Of(fit, gradient, diagonal);
    }

    public Trial? Try(double mu)
    {
        var report = team.Exchange([(plan.Agents.Length - 1, Packet.Of(Operation.Descend, mu))])[0].Read<TreeReport>();
        Traffic = report.Traffic;
        return report.Failures > 0 ? null : report.Trial;
    }

    public double[] Accept()
    {
        double[] x = [.. _x];
        foreach (var (agent, answer) in AskAll(_ => Packet.Of(Operation.Accept)).Index())
            Values.Scatter(answer.Values, problem.Offset, plan.Variables[agent].AsSpan(0, plan.Agents[agent].Own), x);
        return _x = x;
    }

    private Packet[] AskAll(Func<int[], Packet> request) =>
        team.Exchange([.. plan.Variables.Select((variables, agent) => (agent, request(variables)))]);
}
