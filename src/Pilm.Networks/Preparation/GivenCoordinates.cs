namespace Pilm.Networks.Preparation;

/// <summary>Keeps the coordinates that the input gave, while the starting values move away from them.</summary>
internal sealed class GivenCoordinates(Network network)
{
    // Null while nothing has moved, as in most large networks.
    private Coordinates[]? _kept;

    /// <summary>Before any coordinate is changed.</summary>
    public void Keep() => _kept ??= Array.ConvertAll(network.Points, point => point.Coordinates);

    /// <summary>For a height that was kept, and now counts from another surface.</summary>
    public void Lower(int point, double metres) => _kept![point] -= new Coordinates(0, 0, metres);

    /// <summary>The coordinates of a point that is fixed, partly held or in the datum are more than a start.</summary>
    public void StartFrom(Coordinates[] earlier)
    {
        if (earlier.Length == 0)
            return;
        Keep();
        HashSet<int> partlyHeld = [.. network.HeldAxes.Select(held => held.Point)];
        for (int index = 0; index < earlier.Length; index++)
        {
            ref Point point = ref network.Points[index];
            if (partlyHeld.Contains(index))
                continue;
            if ((point.Plane == Role.Free || point.LacksPlane) && !double.IsNaN(earlier[index].X))
                point.Position = earlier[index].InPlane;
            if ((point.Height == Role.Free || point.LacksHeight) && !double.IsNaN(earlier[index].Z))
                point.Z = earlier[index].Z;
        }
    }

    /// <summary>Hands them to the prepared network, unless they still are its starts.</summary>
    public void Record()
    {
        if (_kept is not null && !AreStarts(_kept))
            network.Given = _kept;
    }

    private bool AreStarts(Coordinates[] given)
    {
        for (int index = 0; index < given.Length; index++)
        {
            ref readonly Point start = ref network.Points[index];
            if (start.Plane != Role.Unused && start.Position != given[index].InPlane)
                return false;
            if (start.Height != Role.Unused && start.Z != given[index].Z)
                return false;
        }
        return true;
    }
}
