using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Jobs;

/// <summary>The part of a stored network that ties it to the ellipsoid.</summary>
internal static class ReferenceFormat
{
    // Earlier versions have only the ellipsoid, the code of the datum and a grid in metres that runs east and north.
    private const int NamedVersion = 4;

    public static void Write(BinaryWriter writer, GeodeticReference? reference)
    {
        writer.Write(reference is not null);
        if (reference is null)
            return;
        CoordinateSystem system = reference.System;
        reference.Chart.Write(writer);
        writer.WriteOptional(system.Grid);
        writer.WriteOptional(system.GeographicCode);
        writer.WriteOptional(system.GridCode);
        writer.Write(system.MetresPerUnit);
        writer.Write(system.Name);
        writer.Write(system.DatumName);
        writer.WriteOptional(system.ToWgs84);
        writer.WriteArray<GeoidValue>(reference.Geoid);
    }

    public static GeodeticReference? Read(BinaryReader reader, int version)
    {
        if (!reader.ReadBoolean())
            return null;
        var chart = Chart.Read(reader);
        CoordinateSystem system = version >= NamedVersion ? ReadNamed(reader, chart) : ReadUnnamed(reader, chart);
        ProjectionParameters grid = system.Grid.GetValueOrDefault();
        if (!chart.IsSound || !Enum.IsDefined(grid.Method) || !Enum.IsDefined(grid.Axes) || !(system.MetresPerUnit > 0))
            throw new FormatException();

        // The grid stays as it was stored, to the last bit.
        if (version < NamedVersion && EpsgCodes.Identify(system) is { Code: not null } known)
            system = system with { GridCode = known.GridCode, Name = known.Name };
        return new GeodeticReference(system, chart) { Geoid = reader.ReadArray<GeoidValue>() };
    }

    private static CoordinateSystem ReadNamed(BinaryReader reader, Chart chart) =>
        new(chart.Ellipsoid, reader.ReadOptional<ProjectionParameters>(), reader.ReadOptional<int>())
        {
            GridCode = reader.ReadOptional<int>(),
            MetresPerUnit = reader.ReadDouble(),
            Name = reader.ReadString(),
            DatumName = reader.ReadString(),
            ToWgs84 = reader.ReadOptional<DatumShift>(),
        };

    private static CoordinateSystem ReadUnnamed(BinaryReader reader, Chart chart) =>
        new(chart.Ellipsoid, reader.ReadOptional<FirstGrid>()?.ToParameters(), reader.ReadOptional<int>());

    /// <summary>Its only oblique Mercator is the Swiss one, whose central line runs east.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct FirstGrid(
        ProjectionMethod Method,
        Geographic Origin,
        double Scale,
        double Easting,
        double Northing,
        double FirstParallel,
        double SecondParallel
    )
    {
        public ProjectionParameters ToParameters()
        {
            double line = Method == ProjectionMethod.HotineFromCentre ? Math.PI / 2 : 0;
            return new(Method, Origin, Scale, Easting, Northing, FirstParallel, SecondParallel, line, line);
        }
    }
}
