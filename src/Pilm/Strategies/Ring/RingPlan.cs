using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.Ring;

/// <summary>Gives each term to its station, and joins the stations in a short ring.</summary>
internal sealed class RingPlan
{
    // A cycle is serial, and each further agent adds a message of all the sums to it.
    private const int DefaultMaxAgents = 64;

    /// <param name="problem">The problem.</param>
    /// <param name="maxAgents">With fewer agents than stations, neighbours on the ring share one.</param>
    public RingPlan(Problem problem, int? maxAgents)
    {
        Targets = Targets.Of(problem);
        Offset = problem.Offset;
        int[][] stationOfTerm = Array.ConvertAll(problem.Batches, batch => StationsOf(batch, problem.IsFixed));
        int[] stations = InRingOrder([.. stationOfTerm.SelectMany(own => own).Distinct().Order()], problem.Positions);

        int count = Math.Clamp(stations.Length, 1, maxAgents ?? DefaultMaxAgents);
        var agentOf = new int[problem.VariableCount];
        foreach (var (position, station) in stations.Index())
            agentOf[station] = (int)((long)position * count / stations.Length);

        IndexLists[] termsOfAgent =
        [
            .. stationOfTerm.Select(own => Indices.GroupByKey(Indices.Gather(agentOf, own), count)),
        ];
        int[] local = Indices.Filled(problem.VariableCount, -1);

        Agents = new RingAgentSpec[count];
        for (int agent = 0; agent < count; agent++)
        {
            int[][] terms = Array.ConvertAll(termsOfAgent, lists => lists[agent].ToArray());
            Subproblem part = Subproblem.Of(problem.Batches, terms, Targets.Variables, local);
            ReadOnlySpan<int> fixedVariables = part.Variables.AsSpan(Targets.Variables.Length);
            Agents[agent] = new RingAgentSpec(
                Next: agent + 1 < count ? agent + 1 : null,
                TargetSizes: Targets.Sizes,
                Sizes: Indices.Gather(problem.Sizes, part.Variables),
                FixedValues: Values.Gather(problem.Start, problem.Offset, fixedVariables),
                Batches: Array.FindAll(part.Batches, batch => batch.Count > 0)
            );
        }
    }

    public Targets Targets { get; }

    public int[] Offset { get; }

    public RingAgentSpec[] Agents { get; }

    // A term's station is the first fixed variable that it names, or else its first.
    private static int[] StationsOf(TermBatch batch, bool[] isFixed)
    {
        var stations = new int[batch.Count];
        for (int term = 0; term < stations.Length; term++)
        {
            int[] variables = batch.VariablesOf(term).ToArray();
            stations[term] = variables.FirstOrDefault(v => isFixed[v], variables[0]);
        }
        return stations;
    }

    private static int[] InRingOrder(int[] stations, float[]? positions)
    {
        if (positions is null)
            return stations;
        var points = Array.ConvertAll(stations, v => ((double)positions[2 * v], (double)positions[2 * v + 1]));
        return Indices.Gather(stations, ShortTour.Through(points));
    }
}
