using Pilm.Blocks;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Ring;

/// <summary>One agent of the ring. It knows its own terms and the fixed variables that they name, and nothing of the other agents'.</summary>
/// <param name="Next">The agent that it passes to, or −1 for the last.</param>
/// <param name="TargetSizes">The unknowns of each target.</param>
/// <param name="Sizes">The size of each variable: all free ones, target after target, then its fixed ones.</param>
/// <param name="FixedValues">The values of those.</param>
/// <param name="Batches">Its terms.</param>
internal sealed record RingAgentSpec(
    int Next,
    int[] TargetSizes,
    int[] Sizes,
    double[] FixedValues,
    TermBatch[] Batches
) : WorkerSpec
{
    public const string Tag = "ring";

    protected override string Role => Tag;

    public static RingAgentSpec ReadBody(BinaryReader reader, Catalog catalog) =>
        new(
            reader.ReadInt32(),
            reader.ReadArray<int>(),
            reader.ReadArray<int>(),
            reader.ReadArray<double>(),
            reader.ReadList(() => catalog.ReadBatch(reader))
        );

    public override IWorker Create() => new RingAgent(this);

    protected override void WriteBody(BinaryWriter writer)
    {
        writer.Write(Next);
        writer.WriteArray<int>(TargetSizes);
        writer.WriteArray<int>(Sizes);
        writer.WriteArray<double>(FixedValues);
        writer.WriteList(Batches, batch => batch.Write(writer));
    }
}

/// <summary>Gives each term to its station, the first fixed variable that it names or else its first, and joins the stations in a short ring.</summary>
internal sealed class RingPlan
{
    private const int UsualMostAgents = 64;

    /// <param name="problem">The problem.</param>
    /// <param name="agents">By default one for each station. With fewer, neighbours on the ring share one.</param>
    public RingPlan(Problem problem, int? agents)
    {
        (Targets, Offset) = (new Targets(problem), problem.Offset);
        int[][] stationOfTerm = Array.ConvertAll(problem.Batches, batch =>
            Enumerable
                .Range(0, batch.Count)
                .Select(term =>
                    batch
                        .VariablesOf(term)
                        .ToArray()
                        .FirstOrDefault(v => problem.IsFixed[v], batch.VariablesOf(term)[0])
                )
                .ToArray()
        );
        int[] stations = [.. stationOfTerm.SelectMany(own => own).Distinct().Order()];
        if (problem.Places is { } places)
            stations = Indices.Gather(
                stations,
                ShortTour.Through(Array.ConvertAll(stations, v => ((double)places[2 * v], (double)places[2 * v + 1])))
            );

        int count = Math.Clamp(stations.Length, 1, agents ?? UsualMostAgents);
        var agentOf = new int[problem.VariableCount];
        foreach (var (place, station) in stations.Index())
            agentOf[station] = (int)((long)place * count / stations.Length);
        Share[] shares = Share.Deal(
            problem.Batches,
            problem.VariableCount,
            Array.ConvertAll(stationOfTerm, own => Indices.Gather(agentOf, own)),
            [.. Enumerable.Repeat(Targets.Variables, count)]
        );
        Agents =
        [
            .. shares.Select(
                (share, agent) =>
                    new RingAgentSpec(
                        agent + 1 < count ? agent + 1 : -1,
                        Targets.Sizes,
                        Indices.Gather(problem.Sizes, share.Variables),
                        Values.Gather(problem.Start, problem.Offset, share.Variables.AsSpan(Targets.Variables.Length)),
                        share.Batches
                    )
            ),
        ];
    }

    public Targets Targets { get; }

    public int[] Offset { get; }

    public RingAgentSpec[] Agents { get; }
}
