using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>How far the order of a set's rows can be trusted to show their faces.</summary>
internal enum BookingOrder
{
    /// <summary>No field book has them so.</summary>
    None,

    /// <summary>In rounds or pairs, or sorted by kind.</summary>
    Regular,

    /// <summary>Each direction stands beside its zenith angle.</summary>
    ByPointing,
}

/// <summary>The directions of one set to one target, by their indices.</summary>
/// <param name="Point">The target.</param>
/// <param name="Alike">The first of them, and those on its side of the circle.</param>
/// <param name="Opposite">The others.</param>
internal sealed record Pointings(int Point, int[] Alike, int[] Opposite)
{
    public int First => Alike[0];
}

/// <summary>A set that holds both faces, and what its rows say about them.</summary>
/// <param name="Number">Its number in the network.</param>
/// <param name="Station">Where it was read.</param>
/// <param name="Targets">In the order of their first directions.</param>
/// <param name="Booked">Of all targets, if the order of the rows is that of the readings.</param>
/// <param name="Certain">Of those whose zenith angles show it in any order.</param>
/// <param name="Order">Whether it looks so.</param>
/// <param name="IsAssumed">Whether a target has no zenith angle to show its face.</param>
internal sealed record BookedSet(
    int Number,
    int Station,
    Pointings[] Targets,
    Faces Booked,
    Faces Certain,
    BookingOrder Order,
    bool IsAssumed
)
{
    public IEnumerable<int> InSecondFace(Faces faces) =>
        Targets.SelectMany(target => faces[target.Point] == Face.Second ? target.Alike : target.Opposite);
}
