using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling;

/// <summary>
/// A network's variables: each point's plane position and height in the order of the points, then the
/// orientations, then the range bias and scale. Checkpoints hold their values in this order, from this origin, so neither may change.
/// </summary>
internal sealed class NetworkVariables
{
    private readonly Network _network;
    private readonly Growable<int> _sizes,
        _owners;
    private readonly Growable<bool> _isFixed;
    private readonly Growable<double> _start;

    [MethodImpl(Hot)]
    public NetworkVariables(Network network)
    {
        _network = network;
        Point[] points = network.Points;
        (_sizes, _owners, _isFixed, _start) = (
            new(points.Length),
            new(points.Length),
            new(points.Length),
            new(2 * points.Length)
        );

        // Real coordinates are in the millions; differences from a nearby origin keep more digits.
        Point first = Array.Find(points, point => point.Plane != Role.Unused);
        Origin = (Math.Round(first.X), Math.Round(first.Y));
        (Plane, Height) = (new int[points.Length], new int[points.Length]);
        for (int p = 0; p < points.Length; p++)
        {
            Point point = points[p];
            Plane[p] =
                point.Plane == Role.Unused
                    ? -1
                    : Add(p, point.Plane == Role.Fixed, point.X - Origin.X, point.Y - Origin.Y);
            Height[p] = point.Height == Role.Unused ? -1 : Add(p, point.Height == Role.Fixed, point.Z);
        }
        CoordinateCount = _sizes.Count;
        Orientation = Indices.Filled(network.SetCount, -1);
        if (network.SetCount > 0)
            AddOrientations();
        if (network.IsCalibrated)
            (Bias, Scale) = (
                Add(-1, network.RangeBias is null, network.RangeBias ?? 0),
                Add(-1, network.RangeScale is null, network.RangeScale ?? 0)
            );
        (Sizes, Start) = (_sizes.Finish(), _start.Finish());
        Offset = Indices.Starts(Sizes);
    }

    public (double X, double Y) Origin { get; }

    /// <summary>For each point, its variable or −1.</summary>
    public int[] Plane { get; }

    /// <inheritdoc cref="Plane"/>
    public int[] Height { get; }

    /// <summary>For each direction set, its variable or −1.</summary>
    public int[] Orientation { get; }

    public int Bias { get; } = -1;

    public int Scale { get; } = -1;

    /// <summary>The variables before this one are plane positions and heights.</summary>
    public int CoordinateCount { get; }

    public int[] Sizes { get; }

    public int[] Offset { get; }

    public double[] Start { get; }

    /// <summary>The point that a variable belongs to; for an orientation, its station; otherwise −1.</summary>
    public int PointOf(int variable) => _owners.Items[variable];

    public bool IsFixed(int variable) => _isFixed.Items[variable];

    public Problem ProblemOf(TermBatch[] batches, TermBatch[] constraints) =>
        new(Sizes, _isFixed.Items.ToArray(), Start, batches) { Places = Places(), Constraints = constraints };

    public ResidualKind FormulaFor(ObservationKind kind) =>
        kind == ObservationKind.Range && Bias >= 0
            ? new CalibratedKind(Formulas.For(kind, _network.Layout))
            : Formulas.For(kind, _network.Layout);

    /// <summary>The index among all values of the coordinate that an observed coordinate observes.</summary>
    public int UnknownOf(in Observation coordinate) =>
        coordinate.Kind.NeedsPlane(_network.Layout)
            ? Offset[Plane[coordinate.From]] + (coordinate.Kind == ObservationKind.Y ? 1 : 0)
            : Offset[Height[coordinate.From]];

    /// <summary>A point with the coordinates that <paramref name="x"/> gives it, and NaN for parts that are not in use.</summary>
    public Point Adjusted(int index, double[] x)
    {
        Point point = _network.Points[index];
        if (point.Plane != Role.Fixed)
            (point.X, point.Y) =
                Plane[index] < 0
                    ? (double.NaN, double.NaN)
                    : (Origin.X + x[Offset[Plane[index]]], Origin.Y + x[Offset[Plane[index]] + 1]);
        if (point.Height != Role.Fixed)
            point.Z = Height[index] < 0 ? double.NaN : x[Offset[Height[index]]];
        return point;
    }

    /// <summary>Writes one observation's term: the variables and the numbers that its formula takes.</summary>
    [MethodImpl(Inline)]
    public void WriteTerm(in Observation observation, ResidualKind formula, Span<int> variables, Span<double> data)
    {
        int points = observation.PointCount;
        int[] part = formula.Sizes[0] == 2 ? Plane : Height;
        for (int slot = 0; slot < points; slot++)
            variables[slot] = part[observation.PointAt(slot)];

        // The formulas turn from +x towards +y. A weight with the input's sense keeps the residual in that sense.
        var (value, weight, sense) = (observation.Value, 1 / observation.Sigma, _network.Axes.Sense);
        switch (observation.Kind)
        {
            case ObservationKind.Angle:
                (value, weight) = (sense * value, sense * weight);
                break;
            case ObservationKind.Azimuth:
                (value, weight) = (sense * (value - _network.Axes.AzimuthOfX), sense * weight);
                break;
            case ObservationKind.Direction:
                (value, weight, variables[2]) = (sense * value, sense * weight, Orientation[observation.Third]);
                break;
            case ObservationKind.X when part == Plane:
                value -= Origin.X;
                break;
            case ObservationKind.Y:
                value -= Origin.Y;
                break;
            case ObservationKind.Zenith when value > Math.PI:
                (value, weight) = (Math.Tau - value, -weight);
                break;
        }
        (data[0], data[1]) = (value, weight);
        if (formula is CalibratedKind)
            (variables[^2], variables[^1]) = (Bias, Scale);
        if (data.Length > 2)
            (variables[2], variables[3], data[2]) = (
                Height[observation.From],
                Height[observation.To],
                _network.LiftOf(observation)
            );
    }

    [MethodImpl(Inline)]
    private int Add(int owner, bool isFixed, params ReadOnlySpan<double> start)
    {
        _sizes.Add(start.Length);
        _owners.Add(owner);
        _isFixed.Add(isFixed);
        foreach (double value in start)
            _start.Add(value);
        return _sizes.Count - 1;
    }

    private void AddOrientations()
    {
        Point[] points = _network.Points;
        foreach (
            var set in _network
                .Observations.Where(o => o.Kind == ObservationKind.Direction && o.Use != Use.Dropped)
                .GroupBy(o => o.Third)
        )
        {
            double start = Angles.Median([
                .. set.Select(o =>
                    Math.Atan2(points[o.To].Y - points[o.From].Y, points[o.To].X - points[o.From].X)
                    - _network.Axes.Sense * o.Value
                ),
            ]);
            Orientation[set.Key] = Add(set.First().From, false, start);
        }
    }

    [MethodImpl(Hot)]
    private float[]? Places()
    {
        if (!_network.HasPlane)
            return null;
        var places = new float[2 * Sizes.Length];
        for (int v = 0; v < Sizes.Length; v++)
            if (_owners.Items[v] >= 0 && Plane[_owners.Items[v]] is int plane and >= 0)
                (places[2 * v], places[2 * v + 1]) = ((float)Start[Offset[plane]], (float)Start[Offset[plane] + 1]);
        return places;
    }
}
