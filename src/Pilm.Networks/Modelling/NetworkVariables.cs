using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling.Distortion;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling;

/// <summary>One number of a variable.</summary>
internal readonly record struct Unknown(int Variable, int Component);

/// <summary>
/// A network's variables: each point's plane position and height in the order of the points, then the
/// orientations, then the calibrations, then any heights that are only constants, then the nodes of a map's
/// distortion. Checkpoints hold their values in this order and from this origin, so neither may change.
/// </summary>
internal sealed class NetworkVariables
{
    /// <summary>Stands for a variable, or a point, that is not there.</summary>
    public const int None = -1;

    private const int PlaneSize = 2;

    private readonly IEarthModel _earth;
    private readonly Coordinates _origin;
    private readonly Growable<int> _sizes;
    private readonly Growable<int> _owners;
    private readonly Growable<bool> _isFixed;
    private readonly Growable<double> _start;

    public NetworkVariables(Network network, Coordinates? origin = null)
    {
        int pointCount = network.Points.Length;
        Network = network;
        _earth = network.Earth;
        _origin = origin ?? _earth.OriginFor(network.Points);
        _sizes = new Growable<int>(pointCount);
        _owners = new Growable<int>(pointCount);
        _isFixed = new Growable<bool>(pointCount);
        _start = new Growable<double>(PlaneSize * pointCount);

        Plane = new int[pointCount];
        Height = new int[pointCount];
        AddPoints();
        CoordinateCount = _sizes.Count;

        int[] orientations = AddOrientations();
        if (network.IsCalibrated)
            OfCalibrations = Array.ConvertAll(network.Calibrations, AddCalibration);

        // On the ellipsoid even a horizontal observation takes the heights of its points.
        int[] heightsOfTerms = network.Reference is null ? Height : WithConstantHeights();
        if (network.Map is { Field: not null } map)
            Distortion = AddDistortion(map);

        Sizes = _sizes.Finish();
        Start = _start.Finish();
        Offset = Indices.Starts(Sizes);
        TermContext = new TermContext(network, _origin, Plane, heightsOfTerms, orientations)
        {
            StartOf = plane => new Complex(Start[Offset[plane]], Start[Offset[plane] + 1]),
        };
    }

    public Network Network { get; }

    public TermContext TermContext { get; }

    /// <summary>For each point, its variable or <see cref="None"/>.</summary>
    public int[] Plane { get; }

    /// <inheritdoc cref="Plane"/>
    public int[] Height { get; }

    /// <summary>For each calibration, the variable of its first unknown. The others follow.</summary>
    public int[] OfCalibrations { get; } = [];

    /// <summary>Null unless the network has been prepared with a map.</summary>
    public DistortionField? Distortion { get; }

    /// <summary>The variables before this one are plane positions and heights.</summary>
    public int CoordinateCount { get; }

    public int[] Sizes { get; }

    public int[] Offset { get; }

    public double[] Start { get; }

    public int UnknownCount => Problem.CountUnknowns(Sizes, _isFixed.Items);

    /// <summary>The point that a variable belongs to, which for an orientation is its station.</summary>
    public int PointOf(int variable) => _owners.Items[variable];

    public bool IsFixed(int variable) => _isFixed.Items[variable];

    public IEnumerable<Unknown> UnknownsOf(int variable) =>
        Enumerable.Range(0, Sizes[variable]).Select(component => new Unknown(variable, component));

    /// <summary>Which part of its point a variable is, if it is one.</summary>
    public Parts PartOf(int variable)
    {
        if (variable >= CoordinateCount)
            return Parts.None;
        return Sizes[variable] == PlaneSize ? Parts.Plane : Parts.Height;
    }

    /// <summary>The coordinate that one component of a plane position or a height stands for.</summary>
    public Axis AxisOf(int variable, int component)
    {
        if (PartOf(variable) == Parts.Height)
            return Axis.Z;
        return component == 0 ? Axis.X : Axis.Y;
    }

    /// <summary>The index of a point's coordinate among all values.</summary>
    public int IndexOf(int point, Axis axis) =>
        axis switch
        {
            Axis.X => Offset[Plane[point]],
            Axis.Y => Offset[Plane[point]] + 1,
            Axis.Z => Offset[Height[point]],
        };

    public Problem ProblemOf(TermBatch[] batches, TermBatch[] constraints, int[]? wantedPairs = null) =>
        new(Sizes, _isFixed.Items.ToArray(), Start, batches)
        {
            Positions = RoughPositions(),
            Constraints = constraints,
            WantedPairs = wantedPairs ?? [],
        };

    /// <summary>The values of a point's variables, with <paramref name="absent"/> for those that it lacks.</summary>
    public Coordinates ValuesOf(int point, double[] x, double absent)
    {
        double height = Height[point] == None ? absent : x[Offset[Height[point]]];
        if (Plane[point] == None)
            return new Coordinates(absent, absent, height);
        int first = Offset[Plane[point]];
        return new Coordinates(x[first], x[first + 1], height);
    }

    /// <summary>A point with the coordinates that <paramref name="x"/> gives it, and NaN for unused parts.</summary>
    public Point Adjusted(int index, double[] x)
    {
        Point point = Network.Points[index];
        Coordinates adjusted = _earth.ToCoordinates(ValuesOf(index, x, double.NaN), _origin);
        if (point.Plane != Role.Fixed)
        {
            point.X = adjusted.X;
            point.Y = adjusted.Y;
        }
        if (point.Height != Role.Fixed)
            point.Z = adjusted.Z;
        return point;
    }

    /// <summary>The values of a plane variable that stands at a position.</summary>
    public Complex ToPlane(Complex position) =>
        _earth.ToVariables(Point.Undeclared with { Position = position }, _origin).InPlane;

    /// <summary>Of a node of the distortion.</summary>
    public Complex PositionOf(int node, double[] x)
    {
        int first = Offset[Distortion!.FirstVariable + node];
        return _earth.ToCoordinates(new Coordinates(x[first], x[first + 1], 0), _origin).InPlane;
    }

    public Network Adjusted(double[] x) =>
        Network.With([.. Network.Points.Select((_, point) => Adjusted(point, x))], Network.Observations);

    /// <summary>The values that put the points where a draft of the same network has them.</summary>
    public double[] ValuesOf(Network draft) =>
        new NetworkVariables(Network.With(draft.Points, Network.Observations), _origin).Start;

    /// <inheritdoc cref="IEarthModel.MetresPerVariable"/>
    public Matrix2? MetresPerVariable(int point, double[] x) =>
        Network.Reference is null ? null : _earth.MetresPerVariable(ValuesOf(point, x, double.NaN));

    [MethodImpl(Hot)]
    private void AddPoints()
    {
        Point[] points = Network.Points;

        for (int p = 0; p < points.Length; p++)
        {
            Point point = points[p];
            Coordinates start = _earth.ToVariables(point, _origin);
            Plane[p] = point.Plane == Role.Unused ? None : Add(p, point.Plane == Role.Fixed, start.X, start.Y);
            Height[p] = point.Height == Role.Unused ? None : Add(p, point.Height == Role.Fixed, start.Z);
        }
    }

    private int[] WithConstantHeights()
    {
        int[] heights = [.. Height];
        foreach (var (p, point) in Network.Points.Index())
        {
            if (Plane[p] != None && Height[p] == None)
                heights[p] = Add(p, isFixed: true, point.HasHeight ? point.Z : 0);
        }
        return heights;
    }

    private int AddCalibration(Calibration calibration)
    {
        int first = _sizes.Count;
        foreach (double start in calibration.Starts)
            Add(None, isFixed: double.IsNaN(start), double.IsNaN(start) ? 0 : start);
        return first;
    }

    private DistortionField AddDistortion(OldMap map)
    {
        var distortion = new DistortionField(map, Network.Points.Length, _sizes.Count, ToPlane);
        foreach (int point in distortion.PointOfNode)
        {
            Complex start = ToPlane(Network.Points[point].Position);
            Add(point, isFixed: false, start.Real, start.Imaginary);
        }
        return distortion;
    }

    private int[] AddOrientations()
    {
        int[] variableOfSet = Indices.Filled(Network.SetCount, None);
        if (Network.SetCount == 0)
            return variableOfSet;

        IEnumerable<Observation> readings = Network.ObservationsInUse.Where(observation => observation.Kind.HasSet);
        foreach (IGrouping<int, Observation> set in readings.GroupBy(reading => reading.Set))
            variableOfSet[set.Key] = Add(set.First().From, isFixed: false, Network.OrientationOf(set));
        return variableOfSet;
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

    [MethodImpl(Hot)]
    private float[]? RoughPositions()
    {
        if (!Network.HasPlane)
            return null;
        var positions = new float[2 * Sizes.Length];
        for (int v = 0; v < Sizes.Length; v++)
        {
            int point = PointOf(v);
            if (point == None || Plane[point] == None)
                continue;
            int first = Offset[Plane[point]];
            positions[2 * v] = (float)Start[first];
            positions[2 * v + 1] = (float)Start[first + 1];
        }
        return positions;
    }
}
