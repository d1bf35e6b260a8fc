namespace Pilm.Networks.Preparation;

/// <summary>
/// How an unknown changes under each movement that might leave a whole network's observations as they are. In order:
/// shifts along x, y and z; turns about z, x and y; a stretch of the plane and one of the heights.
/// </summary>
internal static class DatumGenerators
{
    /// <summary>The position is taken from the centre of that network.</summary>
    public static double[] OfCoordinate(Axis axis, in Coordinates position)
    {
        var (x, y, z) = position;
        return axis switch
        {
            Axis.X => [1, 0, 0, -y, 0, z, x, 0],
            Axis.Y => [0, 1, 0, x, -z, 0, y, 0],
            Axis.Z => [0, 0, 1, 0, y, -x, 0, z],
        };
    }

    public static double[] OfOrientation() => [0, 0, 0, 1, 0, 0, 0, 0];
}
