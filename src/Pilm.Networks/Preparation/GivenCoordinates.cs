using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>Keeps the coordinates that the input gave, while the starting values move away from them.</summary>
internal sealed class GivenCoordinates(Network network)
{
    public Point[] Points { get; } = [.. network.Points];

    /// <summary>The coordinates of a point that is fixed, partly held or in the datum are more than a start.</summary>
    public void StartFrom(Coordinates[] earlier)
    {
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
        if (!AreStarts())
            network.Given = Array.ConvertAll(Points, point => point.Coordinates);
    }

    [MethodImpl(Hot)]
    private bool AreStarts()
    {
        for (int index = 0; index < Points.Length; index++)
        {
            ref readonly Point start = ref network.Points[index];
            if (start.Plane != Role.Unused && start.Position != Points[index].Position)
                return false;
            if (start.Height != Role.Unused && start.Z != Points[index].Z)
                return false;
        }
        return true;
    }
}
