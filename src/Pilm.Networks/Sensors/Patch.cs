using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>
/// The nodes around one sensor, laid out in a frame of their own. So near, the shortest path between two nodes is about
/// their distance, whatever the field's shape, and it keeps nodes apart that do not hear each other.
/// </summary>
internal sealed class Patch
{
    // By dimensions: about two links in every direction.
    private static readonly int[] Sizes = [0, 16, 32, 48];

    // A shortest path seeks out the lengths that noise has shortened. None counts for less than this many sigmas.
    private const double MinLengthSigmas = 2;

    private const int PowerSteps = 25;
    private const int SweepsOfEachStage = 8;

    // What a path weighs against a link, stage by stage.
    private static readonly double[] PathWeights = [0.3, 0.03, 0.003];

    private readonly Mesh _mesh;

    public Patch(Mesh mesh, int centre, double size)
    {
        _mesh = mesh;
        Nodes = Nearest(centre, (int)(size * Sizes[mesh.Space.Dimensions]));
    }

    /// <summary>The nearest first.</summary>
    public int[] Nodes { get; }

    public Coordinates[] Positions { get; private set; } = [];

    /// <summary>For each node, how well the patch knows its position.</summary>
    public double[] Weights { get; private set; } = [];

    private int Count => Nodes.Length;

    public void LayOut()
    {
        double[] lengths = Lengths();
        bool[] isMeasured = Array.ConvertAll(lengths, double.IsFinite);
        CompleteByPaths(lengths);
        Positions = ClassicalScaling(lengths);
        foreach (double pathWeight in PathWeights)
        {
            for (int sweep = 0; sweep < SweepsOfEachStage; sweep++)
                Majorise(lengths, isMeasured, pathWeight);
        }
        Weights = [.. isMeasured.Chunk(Count).Select(row => Math.Pow(row.Count(measured => measured), 2))];
    }

    private static double PathLengthOf(in Neighbour other) => Math.Max(other.Length, MinLengthSigmas * other.Sigma);

    // No path leads on from an anchor, which may hear a whole site.
    private int[] Nearest(int centre, int count)
    {
        List<int> taken = [];
        var open = new PriorityQueue<int, (double Path, int Node)>([(centre, (0, centre))]);
        while (taken.Count < count && open.TryDequeue(out int node, out var reached))
        {
            if (taken.Contains(node))
                continue;
            taken.Add(node);
            foreach (Neighbour other in _mesh.IsAnchor[node] ? [] : _mesh[node].Take(count))
                open.Enqueue(other.Node, (reached.Path + PathLengthOf(other), other.Node));
        }
        return [.. taken];
    }

    // Infinite where none is known.
    private double[] Lengths()
    {
        double[] lengths = [.. Enumerable.Repeat(double.PositiveInfinity, Count * Count)];
        for (int a = 0; a < Count; a++)
        {
            lengths[a * Count + a] = 0;
            if (_mesh.IsAnchor[Nodes[a]])
            {
                foreach (int b in Enumerable.Range(0, Count).Where(b => _mesh.IsAnchor[Nodes[b]]))
                    lengths[a * Count + b] = Space.Distance(_mesh.Given[Nodes[a]], _mesh.Given[Nodes[b]]);
                continue;
            }
            foreach (Neighbour other in _mesh[Nodes[a]].Take(Count * Count))
            {
                if (Array.IndexOf(Nodes, other.Node) is >= 0 and int b)
                    lengths[a * Count + b] = lengths[b * Count + a] = PathLengthOf(other);
            }
        }
        return lengths;
    }

    // After Floyd. A measured length stays, even where a path is shorter.
    private void CompleteByPaths(double[] lengths)
    {
        double[] paths = [.. lengths];
        for (int via = 0; via < Count; via++)
        for (int a = 0; a < Count; a++)
        {
            double first = paths[a * Count + via];
            for (int b = 0; b < Count; b++)
            {
                if (first + paths[via * Count + b] < paths[a * Count + b])
                    paths[a * Count + b] = first + paths[via * Count + b];
            }
        }
        for (int at = 0; at < lengths.Length; at++)
            lengths[at] = double.IsFinite(lengths[at]) ? lengths[at] : paths[at];
    }

    // The leading axes of the doubly centred squares, by the power method.
    private Coordinates[] ClassicalScaling(double[] lengths)
    {
        double[] means = [.. lengths.Chunk(Count).Select(row => row.Average(length => length * length))];
        double total = means.Average();
        double[] products =
        [
            .. lengths.Select((length, at) => (means[at / Count] + means[at % Count] - length * length - total) / 2),
        ];

        var random = new SeededRandom(Nodes[0]);
        int dimensions = _mesh.Space.Dimensions;
        var values = new double[Count * dimensions];
        for (int axis = 0; axis < dimensions; axis++)
        {
            double[] vector = Array.ConvertAll(Nodes, _ => random.NextGaussian());
            double eigenvalue = 0;
            for (int step = 0; step < PowerSteps; step++)
                eigenvalue = Multiply(products, vector);

            // A little noise lets a patch that lies flat rise, if its links need that.
            for (int a = 0; a < Count; a++)
                values[a * dimensions + axis] =
                    Math.Sqrt(eigenvalue) * vector[a] + _mesh.UsualSigma * random.NextGaussian();
            for (int at = 0; at < products.Length; at++)
                products[at] -= eigenvalue * vector[at / Count] * vector[at % Count];
        }
        return _mesh.Space.Unpack(values);
    }

    // Leaves the product at unit length, and returns the length that it had.
    private double Multiply(double[] matrix, double[] vector)
    {
        Span<double> product = stackalloc double[Count];
        for (int a = 0; a < Count; a++)
            product[a] = Model.Vector.Dot(matrix.AsSpan(a * Count, Count), vector);
        double norm = Model.Vector.Norm(product);
        for (int a = 0; a < Count; a++)
            vector[a] = norm > 0 ? product[a] / norm : 0;
        return norm;
    }

    // Moves each node to the mean of the positions that the others ask for.
    private void Majorise(double[] lengths, bool[] isMeasured, double pathWeight)
    {
        Coordinates[] positions = Positions;
        for (int a = 0; a < Count; a++)
        {
            Coordinates sum = default;
            double total = 0;
            for (int b = 0; b < Count; b++)
            {
                double distance = Space.Distance(positions[a], positions[b]);
                if (distance == 0)
                    continue;
                double weight = isMeasured[a * Count + b] ? 1 : pathWeight;
                sum += weight * (positions[b] + lengths[a * Count + b] / distance * (positions[a] - positions[b]));
                total += weight;
            }
            positions[a] = total > 0 ? 1 / total * sum : positions[a];
        }
    }
}
