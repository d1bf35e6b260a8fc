using System.Numerics;
using Pilm.Maps.Files;
using Pilm.Maps.Topology;
using Pilm.Maps.Tying;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Maps.Results;

/// <summary>A map after its adjustment, with its topology as it was.</summary>
internal sealed class NewMap
{
    private const int MostNamed = 10;

    private readonly MapCopy _copy;
    private readonly Complex[] _oldInSurvey;
    private readonly Complex[] _newInSurvey;
    private readonly Dictionary<int, int> _pointAt = [];

    /// <param name="adjustment">Of a network with a map.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public NewMap(Adjustment adjustment, int threads)
    {
        Network = adjustment.Network;
        _copy = Network.MapCopy!;
        Task<Drawing> reading =
            threads > 1 ? Threads.Start(() => new Drawing(_copy)) : Task.FromResult(new Drawing(_copy));
        Figures = adjustment.MapOn(threads)!;
        Drawing = reading.GetAwaiter().GetResult();
        Frame = new MapFrame(Drawing, _copy.Choices, Network, OptionWording.Neutral);
        EllipseFactor = adjustment.Precision?.Basis.EllipseFactor() ?? double.NaN;
        _oldInSurvey = Network.Map!.Vertices;
        if (_oldInSurvey.Length != Drawing.Vertices.Length)
            throw new InvalidDataException("The stored map is damaged.");
        foreach (var (point, vertex) in Network.Map.Ties)
            _pointAt.TryAdd(vertex, point);
        Ellipses = ForVertices(threads, vertex =>
            Figures.PrecisionOf?.Invoke(vertex) is { } own
                ? (own.Major, own.Minor, own.Azimuth)
                : (double.NaN, double.NaN, double.NaN)
        );

        // Only the shift is converted, so that the way there and back adds no error.
        Complex[] old = Array.ConvertAll(Drawing.Vertices, Frame.ToPlane);
        Complex[] moved = ForVertices(threads, vertex =>
            old[vertex]
            + Frame.ToPlane(Frame.FromSurvey(Figures.Vertices[vertex]) - Frame.FromSurvey(_oldInSurvey[vertex]))
        );
        Mend(old, moved, threads);
        Vertices = Array.ConvertAll(moved, Frame.FromPlane);
        _newInSurvey = ForVertices(threads, vertex => Frame.ToSurvey(Vertices[vertex]));
        WarnOfMovedPoints();
    }

    public Network Network { get; }

    public Drawing Drawing { get; }

    public MapFrame Frame { get; }

    public ImprovedMap Figures { get; }

    /// <summary>In the file's coordinates.</summary>
    public Complex[] Vertices { get; }

    /// <summary>Each vertex's standard error ellipse, as in <see cref="PointPrecision"/>.</summary>
    public (double Major, double Minor, double Azimuth)[] Ellipses { get; }

    /// <summary>From a standard ellipse to that of 95 %.</summary>
    public double EllipseFactor { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>That of the main file in its format, such as <c>.gpkg</c>.</summary>
    public string Ending => _copy.Parts[0].Ending;

    /// <summary>The root mean square over all vertices, in metres.</summary>
    public double UsualShift => RootMeanSquare(vertex => ShiftOf(vertex).Magnitude);

    /// <summary>The same of the error that is left, as the precision predicts it.</summary>
    public double UsualError => RootMeanSquare(vertex => double.Hypot(Ellipses[vertex].Major, Ellipses[vertex].Minor));

    /// <summary>East and north, in metres.</summary>
    public Complex ShiftOf(int vertex)
    {
        Complex shift = _newInSurvey[vertex] - _oldInSurvey[vertex];
        var (east, north) = Network.Axes.ToEastNorth(shift.Real, shift.Imaginary);
        return new Complex(east, north);
    }

    /// <summary>The first point that is tied to a vertex.</summary>
    public string? PointAt(int vertex) => _pointAt.TryGetValue(vertex, out int point) ? Network.Ids[point] : null;

    /// <summary>In square metres of the survey's plane.</summary>
    public (double Before, double After, double Sigma) AreaOf(int parcel) =>
        (
            Drawing.AreaOf(Drawing.Parcels[parcel], _oldInSurvey),
            Drawing.AreaOf(Drawing.Parcels[parcel], _newInSurvey),
            Figures.AreaSigmas.Length > 0 ? Figures.AreaSigmas[parcel] : double.NaN
        );

    /// <inheritdoc cref="IMapFormat.Write"/>
    public void Write(string path, string? provisional) =>
        MapFormats
            .Of(_copy)
            .Write(_copy, path, old => Drawing.TryFind(old, out int vertex) ? Vertices[vertex] : old, provisional);

    private double RootMeanSquare(Func<int, double> valueOf) =>
        Math.Sqrt(Enumerable.Range(0, Vertices.Length).Select(valueOf).Average(value => value * value));

    private T[] ForVertices<T>(int threads, Func<int, T> valueOf)
    {
        var values = new T[Drawing.Vertices.Length];
        Ranges.For(values.Length, threads, (first, end) =>
        {
            for (int vertex = first; vertex < end; vertex++)
                values[vertex] = valueOf(vertex);
        });
        return values;
    }

    private void WarnOfMovedPoints()
    {
        int[] points =
        [
            .. _pointAt
                .Where(tie => Figures.Leeway[tie.Key] == 0)
                .Where(tie => (_newInSurvey[tie.Key] - Figures.Vertices[tie.Key]).Magnitude > Mender.MaxMeasuredMove)
                .Select(tie => tie.Value),
        ];
        if (points.Length > 0)
            Warnings.Add(
                $"{_copy.Name}: to keep the map's topology, {points.Length:N0} vertices lie over "
                    + $"{Mender.MaxMeasuredMove} m from their adjusted points: "
                    + $"{UserText.Quote(Network.Ids, points, MostNamed)}."
            );
    }

    private void Mend(Complex[] old, Complex[] moved, int threads)
    {
        double[] sigmas = ForVertices(threads, vertex =>
            Mender.SigmaOf(Figures.Leeway[vertex], Ellipses[vertex].Major)
        );
        var mender = new Mender(Drawing, old, moved, sigmas);
        var graph = new SideGraph(Drawing);
        var regularities = new Regularities(Drawing, old);
        List<Condition> shapes = _copy.Choices.KeepsStraightLines ? regularities.StraightLines(graph) : [];
        foreach (var (number, feature) in Drawing.Features.Index())
        {
            if (_copy.Choices.SquareLayers.Contains(feature.Layer.Name, StringComparer.OrdinalIgnoreCase))
                regularities.AddWalls(number, shapes);
        }

        int[] broken = mender.Mend(graph.Junctions(new VertexIndex(old), threads), shapes, threads);
        if (broken.Length > 0)
            throw new InputException(
                $"{_copy.Name}: the survey would make parcels cross themselves: {Named(broken)}. "
                    + "Check the ties near them."
            );
        if (mender.RefutedCount > 0)
            Warnings.Add(
                $"{_copy.Name}: {mender.RefutedCount:N0} of {shapes.Distinct().Count():N0} straight or square corners "
                    + "were not kept, because the survey refutes them."
            );
        if (mender.Mended.Count > 0)
            Warnings.Add(
                $"{_copy.Name}: {mender.Mended.Count:N0} parcel(s) would have crossed themselves, and were kept valid "
                    + $"by moving their vertices: {Named([.. mender.Mended])}."
            );

        string Named(int[] features) =>
            UserText.List(features, feature => $"{Drawing.Features[feature]}", "; ", MostNamed);
    }
}
