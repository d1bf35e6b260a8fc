using Pilm.Continuation;

namespace Pilm.Networks.Sensors;

/// <summary>The flips that have settled at about the cost of the best layout.</summary>
internal sealed class RivalFlips(Mesh mesh)
{
    private readonly Dictionary<int, List<Rival>> _ofNode = [];

    public void Add(Flip flip, double extraCost)
    {
        foreach (var (node, position) in flip.Nodes.Zip(flip.Positions))
            _ofNode[node] = [.. _ofNode.GetValueOrDefault(node, []), new Rival(flip, position, extraCost)];
    }

    public bool Has(int node, Coordinates position) =>
        _ofNode.GetValueOrDefault(node, []).Exists(rival => Flips.IsSamePlace(mesh, node, rival.Position, position));

    /// <summary>Takes out those that move any of some nodes. Beside a fold, a bad place can seem as good.</summary>
    public Flip[] Remove(Predicate<int> isOutdated)
    {
        Flip[] flips = [.. _ofNode.Where(n => isOutdated(n.Key)).SelectMany(n => n.Value, (_, r) => r.Flip).Distinct()];
        foreach (Flip flip in flips)
            Array.ForEach(flip.Nodes, node => _ofNode[node].RemoveAll(rival => rival.Flip == flip));
        return flips;
    }

    /// <summary>For each node that has any, its other places, the cheapest first.</summary>
    public Dictionary<int, Coordinates[]> PlacesBeside(Coordinates[] best)
    {
        Dictionary<int, Coordinates[]> found = [];
        foreach (var (node, rivals) in _ofNode)
        {
            IEnumerable<Coordinates> all = rivals.OrderBy(r => r.ExtraCost).Select(r => r.Position).Prepend(best[node]);
            if (Multistart.Distinct(all, (a, b) => Flips.IsSamePlace(mesh, node, a, b)) is [_, _, ..] places)
                found[node] = [.. places.Skip(1)];
        }
        return found;
    }

    private readonly record struct Rival(Flip Flip, Coordinates Position, double ExtraCost);
}
