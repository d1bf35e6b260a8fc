using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Jobs;

/// <summary>The part of a stored network that ties it to the ellipsoid.</summary>
internal static class ReferenceFormat
{
    public static void Write(BinaryWriter writer, GeodeticReference? reference)
    {
        writer.Write(reference is not null);
        if (reference is null)
            return;
        reference.Chart.Write(writer);
        writer.WriteOptional(reference.System.Grid);
        writer.WriteOptional(reference.System.GeographicCode);
        writer.WriteArray<GeoidValue>(reference.Geoid);
    }

    public static GeodeticReference? Read(BinaryReader reader)
    {
        if (!reader.ReadBoolean())
            return null;
        var chart = Chart.Read(reader);
        ProjectionParameters? grid = reader.ReadOptional<ProjectionParameters>();
        if (!chart.IsSound || !Enum.IsDefined(grid.GetValueOrDefault().Method))
            throw new FormatException();
        var system = new CoordinateSystem(chart.Ellipsoid, grid, reader.ReadOptional<int>());
        return new GeodeticReference(system, chart) { Geoid = reader.ReadArray<GeoidValue>() };
    }
}
