using System.Numerics;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling.Distortion;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>A tied point whose position the survey gives without the map.</summary>
/// <param name="Tie">Its tie.</param>
/// <param name="Position">As surveyed.</param>
/// <param name="Variance">Along either axis.</param>
internal readonly record struct Anchor(MapTie Tie, Complex Position, double Variance);

/// <summary>The shifts of the map that anchors show. They are what tells its coarse distortion.</summary>
internal sealed class Anchors
{
    private const int Neighbours = 16;

    // Up to the first number all share one window. More give one across the map, and some of neighbours.
    private const int MaxInOneWindow = 300;
    private const int InEachWindow = 150;
    private const int LocalWindows = 6;

    // In square metres, for where a window lies as a whole.
    private const double VagueVariance = 1e4;

    // Among fewer, nothing tells which is wrong.
    private const int MinToJudge = 4;
    private const int MaxRounds = 10;

    private readonly OldMap _map;
    private readonly CoarseToFine _order;

    // By rank.
    private readonly Anchor[] _anchors;
    private readonly Complex[] _shifts;
    private readonly double[] _noise;

    /// <param name="map">With the placement of its field.</param>
    /// <param name="anchors">At least one.</param>
    public Anchors(OldMap map, IEnumerable<Anchor> anchors)
    {
        Anchor[] sorted = [.. anchors.OrderBy(anchor => anchor.Tie.Vertex).ThenBy(anchor => anchor.Position.Real)];
        _map = map;
        _order = new CoarseToFine(map, Array.ConvertAll(sorted, anchor => anchor.Tie.Vertex));
        _anchors = Indices.Gather(sorted, _order.Order);
        _shifts = Array.ConvertAll(_anchors, anchor => anchor.Position - Placed(anchor.Tie.Vertex));
        _noise = Array.ConvertAll(_anchors, anchor => anchor.Variance + MapKind.Sigma * MapKind.Sigma);
    }

    /// <summary>From coarse to fine.</summary>
    public IReadOnlyList<Anchor> All => _anchors;

    /// <param name="parts">Each at a variance of one.</param>
    public IEnumerable<VarianceWindow> Windows(FieldCovariance[] parts)
    {
        int[] all = Indices.Identity(_anchors.Length);
        if (all.Length <= MaxInOneWindow)
            return [WindowOf(all, parts)];

        List<int[]> windows = [all[..InEachWindow]];
        foreach (int seed in all[..Math.Min(LocalWindows, all.Length / InEachWindow)])
        {
            windows.Add([.. all.OrderBy(rank => (AsDrawn(rank) - AsDrawn(seed)).Magnitude).Take(InEachWindow)]);
            all = [.. all.Except(windows[^1])];
        }
        return windows.Select(ranks => WindowOf(ranks, parts));
    }

    /// <summary>Those whose shift the others around them cannot explain. Of neighbours, the worst goes first.</summary>
    public HashSet<Anchor> Misfitting(FieldCovariance covariance)
    {
        var kriging = new Kriging(covariance);
        var isOut = new bool[_anchors.Length];
        int[][] around = Array.ConvertAll(_order.Vertices, vertex =>
            _order.Around(vertex, new int[Neighbours]).ToArray()
        );
        int[] open = _anchors.Length < MinToJudge ? [] : Indices.Identity(_anchors.Length);
        var sigmas = new double[_anchors.Length];
        for (int round = 0; round < MaxRounds && open.Length > 0; round++)
        {
            foreach (int rank in open)
            {
                int[] others = Array.FindAll(around[rank], other => other != rank && !isOut[other]);
                var (shift, variance) = Predict(kriging, _order.Vertices[rank], others);
                sigmas[rank] = (shift - _shifts[rank]).Magnitude / Math.Sqrt(variance + _noise[rank]);
            }
            open = Array.FindAll(open, rank => sigmas[rank] > VarianceWindow.OutlierSigmas);
            int[] worst = Array.FindAll(open, rank => around[rank].All(other => sigmas[other] <= sigmas[rank]));
            foreach (int rank in worst)
                (isOut[rank], sigmas[rank]) = (true, 0);
            open = Array.FindAll(open, rank => !isOut[rank]);
        }
        return [.. _anchors.Where((_, rank) => isOut[rank])];
    }

    /// <summary>Where the anchors alone put a vertex.</summary>
    public Complex PositionOf(int vertex, Kriging kriging) =>
        Placed(vertex) + Predict(kriging, vertex, _order.Around(vertex, stackalloc int[Neighbours])).Shift;

    private Complex AsDrawn(int rank) => _map.Vertices[_order.Vertices[rank]];

    private Complex Placed(int vertex) => _map.Field!.Place(_map.Vertices[vertex]);

    private (Complex Shift, double Variance) Predict(Kriging kriging, int vertex, ReadOnlySpan<int> ranks)
    {
        Span<double> weights = stackalloc double[ranks.Length];
        kriging.Know(ranks, _order.Vertices, _noise);
        double variance = kriging.Predict(vertex, weights);
        Complex shift = 0;
        for (int i = 0; i < ranks.Length; i++)
            shift += weights[i] * _shifts[ranks[i]];
        return (shift, variance);
    }

    private VarianceWindow WindowOf(int[] ranks, FieldCovariance[] parts)
    {
        double[] known = Model.Vector.Filled(ranks.Length * ranks.Length, VagueVariance);
        for (int row = 0; row < ranks.Length; row++)
            known[row * ranks.Length + row] += _noise[ranks[row]];
        int[] vertices = Indices.Gather(_order.Vertices, ranks);
        Complex[] shifts = Indices.Gather(_shifts, ranks);
        return new VarianceWindow(
            [Array.ConvertAll(shifts, shift => shift.Real), Array.ConvertAll(shifts, shift => shift.Imaginary)],
            known,
            [.. parts.Select(part => part.Among(vertices)), []]
        )
        {
            MaxBlunders = (ranks.Length + 1) / (MinToJudge + 1),
        };
    }
}
