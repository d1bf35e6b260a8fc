using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>What terms are written against.</summary>
/// <param name="Network">The observations' network.</param>
/// <param name="Origin">That of the variables.</param>
/// <param name="Plane">Each point's plane variable.</param>
/// <param name="Height">Each point's height variable.</param>
/// <param name="Orientation">Each direction set's variable.</param>
internal sealed record TermContext(Network Network, Coordinates Origin, int[] Plane, int[] Height, int[] Orientation);

/// <summary>Fills in one term: its variables, in the order that its residual takes them, and its numbers.</summary>
internal ref struct TermWriter(TermContext context, Span<int> variables, Span<double> data)
{
    public const int ValueIndex = 0;
    public const int WeightIndex = 1;
    private const int LiftIndex = 2;

    private readonly Span<int> _variables = variables;
    private readonly Span<double> _data = data;
    private int _count;

    public readonly Axes Axes => context.Network.Axes;

    public readonly Coordinates Origin => context.Origin;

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

    /// <summary>Adds both plane positions, then both heights, and sets the lift as the third number.</summary>
    [MethodImpl(Inline)]
    public void AddSlopingSight(in Observation sight)
    {
        AddPlanes(sight);
        AddHeights(sight);
        _data[LiftIndex] = context.Network.LiftOf(sight);
    }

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
