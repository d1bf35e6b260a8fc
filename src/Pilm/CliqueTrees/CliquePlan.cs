using Pilm.Blocks;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.CliqueTrees;

/// <summary>One agent of the clique tree. Its variables are its own, then its separator, then fixed ones.</summary>
/// <param name="Index">Its number in the team.</param>
/// <param name="Parent">Its parent's, or −1 at the root.</param>
/// <param name="Sizes">The size of each variable.</param>
/// <param name="Own">How many it eliminates, in the order given.</param>
/// <param name="Separator">How many it shares with its parent.</param>
/// <param name="Children">Its children's numbers.</param>
/// <param name="ChildSeparators">Each child's separator, in that child's order and this agent's numbers.</param>
/// <param name="Batches">Its terms.</param>
internal sealed record CliqueSpec(
    int Index,
    int Parent,
    int[] Sizes,
    int Own,
    int Separator,
    int[] Children,
    int[][] ChildSeparators,
    TermBatch[] Batches
) : WorkerSpec
{
    public const string Tag = "clique";

    protected override string Role => Tag;

    public static CliqueSpec ReadBody(BinaryReader reader, Catalog catalog) =>
        new(
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadArray<int>(),
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadArray<int>(),
            reader.ReadList(reader.ReadArray<int>),
            reader.ReadList(() => catalog.ReadBatch(reader))
        );

    public override IWorker Create() => new CliqueAgent(this);

    protected override void WriteBody(BinaryWriter writer)
    {
        writer.Write(Index);
        writer.Write(Parent);
        writer.WriteArray<int>(Sizes);
        writer.Write(Own);
        writer.Write(Separator);
        writer.WriteArray<int>(Children);
        writer.WriteList(ChildSeparators, separator => writer.WriteArray<int>(separator));
        writer.WriteList(Batches, batch => batch.Write(writer));
    }
}

/// <summary>A problem laid out over a clique tree, after Ahmadi, Hansson and Pakazad, "Distributed localization using Levenberg-Marquardt algorithm".</summary>
internal sealed class CliquePlan
{
    public const int UsualAgents = 16,
        MostAgents = 900;

    public CliquePlan(Problem problem, int agents, int threads)
    {
        var ordered = new OrderedProblem(problem, threads);
        CliqueTree tree = CliqueTree.Of(ordered.Graph).MergedTo(agents);
        int[][] held = [.. tree.Own.Zip(tree.Separator, (own, separator) => own.Concat(separator).ToArray())];
        Share[] shares = Share.Deal(ordered.Batches, ordered.Sizes.Length, Assign(ordered, held), held);
        IndexLists children = Sparse.Cholesky.SupernodeTree.Children(tree.Parent);
        Variables = Array.ConvertAll(shares, share => Indices.Gather(ordered.Original, share.Variables));

        var local = new int[ordered.Sizes.Length];
        Agents =
        [
            .. shares.Select(
                (share, agent) =>
                {
                    foreach (var (index, v) in share.Variables.Index())
                        local[v] = index;
                    int[] below = children[agent].ToArray();
                    return new CliqueSpec(
                        agent,
                        tree.Parent[agent],
                        Indices.Gather(ordered.Sizes, share.Variables),
                        tree.Own[agent].Length,
                        tree.Separator[agent].Length,
                        below,
                        Array.ConvertAll(below, child => Indices.Gather(local, tree.Separator[child])),
                        share.Batches
                    );
                }
            ),
        ];
    }

    /// <summary>The root is last.</summary>
    public CliqueSpec[] Agents { get; }

    /// <summary>For each agent, the problem's numbers for its variables.</summary>
    public int[][] Variables { get; }

    // Each term goes to the least loaded of the cliques that hold all of its free variables.
    private static int[][] Assign(OrderedProblem problem, int[][] held)
    {
        ILookup<int, int> holders = held.SelectMany((variables, agent) => variables.Select(v => (v, agent)))
            .ToLookup(pair => pair.v, pair => pair.agent);
        var load = new int[held.Length];
        return Array.ConvertAll(problem.Batches, batch => Enumerable
                .Range(0, batch.Count)
                .Select(term =>
                {
                    int agent = batch
                        .VariablesOf(term)
                        .ToArray()
                        .Where(v => v < problem.FreeCount)
                        .Select(v => holders[v])
                        .DefaultIfEmpty([held.Length - 1])
                        .Aggregate((a, b) => a.Intersect(b))
                        .MinBy(candidate => load[candidate]);
                    load[agent]++;
                    return agent;
                })
                .ToArray());
    }
}
