namespace Pilm.Cluster.Wire;

/// <summary>The node on which each worker of a team lives, by the number that the node drew when it started.</summary>
/// <param name="Nodes">For each stretch of workers that share one.</param>
/// <param name="Starts">The first worker of each stretch.</param>
internal sealed record Homes(int[] Nodes, int[] Starts)
{
    /// <summary>Of a team that has not been dealt out, or that has only one process.</summary>
    public static Homes None { get; } = AllOn(0);

    public static Homes AllOn(int node) => new([node], [0]);

    public static Homes From(int[] nodeOfWorker)
    {
        int[] starts = [.. Enumerable.Range(0, nodeOfWorker.Length).Where(BeginsStretch)];
        return new Homes(Array.ConvertAll(starts, worker => nodeOfWorker[worker]), starts);

        bool BeginsStretch(int worker) => worker == 0 || nodeOfWorker[worker] != nodeOfWorker[worker - 1];
    }

    public int Of(int worker)
    {
        int found = Array.BinarySearch(Starts, worker);
        return Nodes[found >= 0 ? found : ~found - 1];
    }

    public bool Equals(Homes? other) =>
        other is not null && Nodes.SequenceEqual(other.Nodes) && Starts.SequenceEqual(other.Starts);

    public override int GetHashCode() => Nodes.Length;
}
