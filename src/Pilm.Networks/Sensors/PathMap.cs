using MathNet.Numerics.LinearAlgebra;
using Pilm.Sparse;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Lays a network out so that the shortest paths from a few landmarks run straight, after de Silva and Tenenbaum,
/// "Sparse multidimensional scaling using landmark points". The map is rough in detail, but it has no folds.
/// </summary>
internal sealed class PathMap
{
    // More average the detours of single paths away, at one search each.
    private const int Landmarks = 40;

    // A shortest path seeks out the lengths that noise has shortened. None counts for less than this many sigmas.
    private const double MinLengthSigmas = 2;

    // An eigenvalue below this share of the mean squared path is rounding, as for nodes in a line.
    private const double NegligibleShare = 1e-9;

    // Each sweep spreads the map's error at the anchors by one link, and evens out the detours.
    private const int Sweeps = 50;

    private readonly RangeGraph _graph;
    private readonly Link[][] _linksAt;
    private readonly double _bias;

    // The path to each node in the search under way. Between searches all are infinite.
    private readonly double[] _lengths;

    private PathMap(RangeGraph graph, double bias)
    {
        _graph = graph;
        _linksAt = [.. Enumerable.Range(0, graph.Count).Select(graph.LinksAt)];
        _bias = bias;
        _lengths = Vector.Filled(graph.Count, double.PositiveInfinity);
    }

    /// <summary>All positions, with the anchors where they are. A bias is taken off every length.</summary>
    public static double[] Of(RangeGraph graph, double bias)
    {
        var map = new PathMap(graph, bias);
        double[] positions = [.. graph.Given];
        var isMapped = new bool[graph.Count];
        foreach (int seed in graph.Sensors.Where(node => !isMapped[node]))
        {
            var (part, fromSeed) = map.PathsFrom(seed);
            Matrix<double> placed = map.OntoAnchors(map.Layout(part, fromSeed), part);
            foreach (var (row, node) in part.Index())
            {
                isMapped[node] = true;
                if (!graph.IsAnchor[node])
                    placed.Row(row).ToArray().CopyTo(graph.At(positions, node));
            }
        }
        for (int sweep = 0; sweep < Sweeps; sweep++)
            map.Smooth(positions);
        return positions;
    }

    private static Matrix<double> Centred(Matrix<double> rows, Vector<double> centre) =>
        rows.MapIndexed((_, k, value) => value - centre[k], Zeros.Include);

    private static Vector<double> MeanRow(Matrix<double> rows) => rows.ColumnSums() / rows.RowCount;

    // The nodes of the source's part in rising order, and the shortest path to each.
    private (int[] Part, double[] Paths) PathsFrom(int source)
    {
        double[] lengths = _lengths;
        List<int> reached = [source];
        var open = new PriorityQueue<int, double>();
        lengths[source] = 0;
        open.Enqueue(source, 0);
        while (open.TryDequeue(out int node, out double length))
        {
            foreach (Link link in length > lengths[node] ? [] : _linksAt[node])
            {
                double further = length + Math.Max(link.Length - _bias, MinLengthSigmas * link.Sigma);
                if (further >= lengths[link.Other(node)])
                    continue;
                if (double.IsInfinity(lengths[link.Other(node)]))
                    reached.Add(link.Other(node));
                lengths[link.Other(node)] = further;
                open.Enqueue(link.Other(node), further);
            }
        }
        int[] part = [.. reached.Order()];
        double[] paths = Indices.Gather(lengths, part);
        foreach (int node in part)
            lengths[node] = double.PositiveInfinity;
        return (part, paths);
    }

    // A row for each node of a connected part. Each landmark is the node furthest from those before it.
    private Matrix<double> Layout(int[] part, double[] fromSeed)
    {
        int count = Math.Min(Landmarks, part.Length);
        var squares = Matrix<double>.Build.Dense(part.Length, count);
        var landmarks = new int[count];
        double[] toNearest = [.. fromSeed];
        for (int l = 0; l < count; l++)
        {
            landmarks[l] = Array.IndexOf(toNearest, toNearest.Max());
            double[] paths = PathsFrom(part[landmarks[l]]).Paths;
            for (int row = 0; row < part.Length; row++)
            {
                double path = paths[row];
                squares[row, l] = path * path;
                toNearest[row] = l == 0 ? path : Math.Min(toNearest[row], path);
            }
        }

        // Classical scaling of the landmarks gives the axes, on which every node is then projected.
        var among = Matrix<double>.Build.Dense(count, count, (a, b) => squares[landmarks[a], b]);
        Vector<double> mean = MeanRow(among);
        double total = mean.Average();
        var eigen = among
            .MapIndexed((a, b, square) => (mean[a] + mean[b] - square - total) / 2, Zeros.Include)
            .Evd(Symmetricity.Symmetric);
        var axes = Matrix<double>.Build.Dense(count, _graph.Dimensions, Axis);
        return Centred(squares, mean) * axes;

        double Axis(int landmark, int dimension)
        {
            int k = count - 1 - dimension;
            bool exists = k >= 0 && eigen.D[k, k] > NegligibleShare * total;
            return exists ? -eigen.EigenVectors[landmark, k] / (2 * Math.Sqrt(eigen.D[k, k])) : 0;
        }
    }

    // Turns, mirrors and stretches the layout. Paths are longer than the way is, by a factor that two anchors show.
    private Matrix<double> OntoAnchors(Matrix<double> layout, int[] part)
    {
        int[] rows = [.. Enumerable.Range(0, part.Length).Where(row => _graph.IsAnchor[part[row]])];
        if (rows.Length == 0)
            return layout;
        var own = Matrix<double>.Build.DenseOfRowVectors(rows.Select(layout.Row));
        var known = Matrix<double>.Build.DenseOfRowArrays(
            rows.Select(row => _graph.At(_graph.Given, part[row]).ToArray())
        );
        Matrix<double> ownCentred = Centred(own, MeanRow(own));
        var svd = ownCentred.TransposeThisAndMultiply(Centred(known, MeanRow(known))).Svd();

        // Math.NET's Frobenius norm would form a square matrix of all anchors.
        double squares = ownCentred.Enumerate().Sum(value => value * value);
        double scale = svd.S.Sum() > 0 ? svd.S.Sum() / squares : 1;
        return Centred(scale * Centred(layout, MeanRow(own)) * svd.U * svd.VT, -MeanRow(known));
    }

    // Moves each sensor to the mean of the positions that its links ask for.
    private void Smooth(double[] positions)
    {
        Span<double> mean = stackalloc double[_graph.Dimensions];
        foreach (int node in _graph.Sensors)
        {
            Span<double> here = _graph.At(positions, node);
            mean.Clear();
            foreach (Link link in _linksAt[node])
            {
                Span<double> other = _graph.At(positions, link.Other(node));
                double distance = RangeGraph.Distance(here, other);
                double stretch = distance > 0 ? Math.Max(0, link.Length - _bias) / distance : 0;
                for (int k = 0; k < mean.Length; k++)
                    mean[k] += (other[k] + stretch * (here[k] - other[k])) / _linksAt[node].Length;
            }
            mean.CopyTo(here);
        }
    }
}
