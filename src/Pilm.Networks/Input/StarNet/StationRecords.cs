using System.Numerics;
using Pilm.Networks.Geodesy;
using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>C, P and E: coordinates, positions and elevations. With an H, their heights are ellipsoidal.</summary>
internal sealed class StationRecords(SurveyDraft draft, Project project)
{
    private Projection? Grid => field ??= draft.System?.NewProjection();

    public void Read(DataLine line, Modes modes)
    {
        string id = line.Stations(1, modes.Separator)[0];
        string[] fields = Weight.Spread(line.Fields.AsSpan(1));
        int count = CountOfValues(line, fields, modes);
        Weight[] weights =
            fields.Length > count
                ? Array.ConvertAll(fields[count..], field => Weight.Of(field, modes.Multiplier * modes.Metres))
                : new Weight[count];

        var station = new Station(draft.PointNamed(id, line.File, line.Number), line);
        if (line.Description != "")
            draft.Descriptions[id] = line.Description;
        if (count > 1 && project.Adjusted.Has(Parts.Plane))
        {
            var (east, north) = line.Code[0] == 'C' && modes.IsEastFirst ? (0, 1) : (1, 0);
            Complex position =
                line.Code[0] == 'C'
                    ? new Complex(modes.Length(fields[east]), modes.Length(fields[north]))
                    : PositionOf(fields[north], fields[east], modes);
            GivePlane(station, position, weights[east], weights[north]);
        }
        if (count != 2)
            GiveHeight(
                station,
                modes.Length(fields[count - 1]),
                weights[^1],
                line.Code is [_, 'H'] || modes.HasEllipsoidalHeights
            );
    }

    private static Point Unknown(DataLine line) =>
        new(double.NaN, double.NaN, double.NaN, line.Number, Role.Free, Role.Free);

    // Standard errors come for all values or for none, so their number tells.
    private int CountOfValues(DataLine line, string[] fields, Modes modes)
    {
        bool isEither = project.IsAssumed || project.Adjusted == Parts.Height;
        bool hasHeight = isEither ? fields.Length % 3 == 0 : modes.Format != DataFormat.Plane;
        int count =
            line.Code[0] == 'E' ? 1
            : hasHeight ? 3
            : 2;
        if (fields.Length == count || fields.Length == 2 * count)
            return count;
        string hint = isEither || count == 1 ? "" : $" For {5 - count} values, write .{5 - count}D above it.";
        throw Fault(
            $"the record {line.Code} must have {count} value(s) here, with a standard error for each or none.{hint}"
        );
    }

    private Complex PositionOf(string latitude, string longitude, Modes modes)
    {
        if (!project.IsGrid)
            throw Fault("a latitude and a longitude need a job in a grid.");
        var place = new Geographic(Modes.Degrees(latitude), (modes.IsWestNegative ? 1 : -1) * Modes.Degrees(longitude));
        return Math.Abs(place.Latitude) <= Math.PI / 2 && new AreaCheck(draft.System!).Reaches(place)
            ? Grid!.ToPlane(place)
            : throw Fault(
                $"this place lies far outside {draft.System!.Title}. West of Greenwich, longitudes are "
                    + $"{(modes.IsWestNegative ? "negative" : "positive")} here; .LONGITUDE changes that."
            );
    }

    private void GivePlane(Station station, Complex position, Weight east, Weight north)
    {
        bool isFixed = east.Use == Use.Constraint && north.Use == Use.Constraint;
        Point given = Unknown(station.Line) with { Position = position, Plane = isFixed ? Role.Fixed : Role.Free };
        draft.Give(station.Point, given, station.Line.File);
        if (isFixed)
            return;
        Observe(station, ObservationKind.X, position.Real, east);
        Observe(station, ObservationKind.Y, position.Imaginary, north);
    }

    // In a 2D job a height only reduces lengths. Above a model of the geoid, an ellipsoidal one must be an observation.
    private void GiveHeight(Station station, double height, Weight weight, bool isEllipsoidal)
    {
        if (isEllipsoidal && !project.IsGrid)
            throw Fault("an ellipsoidal height needs a job in a grid.");
        bool awaitsGeoid = isEllipsoidal && project.GeoidHeight is null;
        double elevation = height - (isEllipsoidal ? project.GeoidHeight ?? 0 : 0);
        bool isFixed = weight.Use == Use.Constraint && !awaitsGeoid;
        Point given = Unknown(station.Line) with { Z = elevation, Height = isFixed ? Role.Fixed : Role.Free };
        draft.Give(station.Point, given, station.Line.File);
        if (!isFixed && project.Adjusted.Has(Parts.Height))
            Observe(station, awaitsGeoid ? ObservationKind.EllipsoidalHeight : ObservationKind.Z, elevation, weight);
    }

    private void Observe(Station station, ObservationKind kind, double value, Weight weight)
    {
        if ((weight.Use == Use.Constraint ? Project.FixedLength : weight.Sigma) is not double sigma)
            return;
        var observation = new Observation(kind, value, sigma, station.Point)
        {
            File = station.Line.File,
            Line = station.Line.Number,
            Use = weight.Use,
        };
        draft.Add(observation, new Accuracy(sigma));
    }

    private readonly record struct Station(int Point, DataLine Line);
}
