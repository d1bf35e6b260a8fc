using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>What terms are written against.</summary>
/// <param name="Network">The observations' network.</param>
/// <param name="Origin">That of the variables.</param>
/// <param name="Plane">Each point's plane variable.</param>
/// <param name="Height">Each point's height variable, or the constant that stands in for it.</param>
/// <param name="Orientation">Each direction set's variable.</param>
internal sealed record TermContext(Network Network, Coordinates Origin, int[] Plane, int[] Height, int[] Orientation)
{
    /// <summary>The starting values of a plane variable.</summary>
    public required Func<int, Complex> StartOf { get; init; }
}

/// <summary>Fills in one term: its variables, in the order that its residual takes them, and its numbers.</summary>
internal ref struct TermWriter(TermContext context, Span<int> variables, Span<double> data)
{
    public const int ValueIndex = 0;
    public const int WeightIndex = 1;

    private readonly Span<int> _variables = variables;
    private readonly Span<double> _data = data;
    private int _count;

    public readonly Network Network => context.Network;

    /// <summary>Only for a network on the ellipsoid.</summary>
    public readonly GeodeticReference Reference => context.Network.Reference!;

    public readonly Axes Axes => context.Network.Axes;

    public readonly Coordinates Origin => context.Origin;

    /// <summary>A writer of the same term, from this variable and this number on.</summary>
    public readonly TermWriter From(int variable, int number) => new(context, _variables[variable..], _data[number..]);

    [MethodImpl(Inline)]
    public void AddVariable(int variable)
    {
        _variables[_count] = variable;
        _count++;
    }

    [MethodImpl(Inline)]
    public void AddPlanes(in Observation observation) => AddPoints(observation, context.Plane);

    [MethodImpl(Inline)]
    public void AddHeights(in Observation observation) => AddPoints(observation, context.Height);

    [MethodImpl(Inline)]
    public void AddOrientation(in Observation observation) => AddVariable(context.Orientation[observation.Set]);

    /// <summary>Adds both plane positions, then both heights.</summary>
    [MethodImpl(Inline)]
    public void AddSlopingSight(in Observation sight)
    {
        AddPlanes(sight);
        AddHeights(sight);
    }

    /// <summary>Adds each point's plane position and then its height, as a <see cref="Mark"/> takes them.</summary>
    public void AddMarks(in Observation observation)
    {
        for (int slot = 0; slot < observation.PointCount; slot++)
        {
            AddVariable(context.Plane[observation.PointAt(slot)]);
            AddVariable(context.Height[observation.PointAt(slot)]);
        }
    }

    public readonly Complex StartOf(int point) => context.StartOf(context.Plane[point]);

    public readonly GeoidValue GeoidAt(int point) => Reference.GeoidAt(point);

    public readonly EndHeights GeoidHeightsOf(in Observation line) =>
        new(GeoidAt(line.From).Height, GeoidAt(line.To).Height);

    public readonly PlumbLine PlumbLineAt(int point)
    {
        GeoidValue geoid = GeoidAt(point);
        if (!geoid.IsDeflected)
            return new PlumbLine(geoid.Height);
        Matrix2 fromCompass = Reference.Chart.CompassAt(StartOf(point)).Transposed;
        Complex tilt = fromCompass * new Complex(geoid.EastDeflection, geoid.NorthDeflection);
        return new PlumbLine(geoid.Height, tilt.Real, tilt.Imaginary);
    }

    /// <summary>Sets all of the term's numbers.</summary>
    [MethodImpl(Inline)]
    public readonly void Set<TResidual>(in TResidual residual)
        where TResidual : unmanaged => MemoryMarshal.Write(MemoryMarshal.AsBytes(_data), in residual);

    [MethodImpl(Inline)]
    public readonly void SetReading(double value, double weight)
    {
        _data[ValueIndex] = value;
        _data[WeightIndex] = weight;
    }

    /// <summary>Takes an angle from +x towards +y. A signed weight keeps the residual in the input's sense.</summary>
    [MethodImpl(Inline)]
    public readonly void SetHorizontalAngle(double radians, double sigma) =>
        SetReading(radians, Axes.Sense * (1 / sigma));

    [MethodImpl(Inline)]
    private void AddPoints(in Observation observation, int[] variableOfPoint)
    {
        int count = observation.PointCount;
        for (int slot = 0; slot < count; slot++)
            AddVariable(variableOfPoint[observation.PointAt(slot)]);
    }
}
