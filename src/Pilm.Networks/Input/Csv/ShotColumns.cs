namespace Pilm.Networks.Input.Csv;

/// <summary>The columns of a table that has one row for each shot.</summary>
internal static class ShotColumns
{
    public static readonly Column Target = Named("target to targetid toid topoint point pointid pt foresight fs") with
    {
        IsRequired = true,
        HoldsNames = true,
    };
    public static readonly Column Station = Named(
        "station from stn at stationid fromid frompoint occupied standpoint"
    ) with
    {
        IsRequired = true,
        HoldsNames = true,
    };
    public static readonly Column Direction = Named(
        "direction hz ha hzangle hangle horizontal horizontalangle horizangle horizontalcircle hcr angle angleright"
    );
    public static readonly Column Zenith = Named(
        "zenith za zen zenithangle v va vz vangle vertical verticalangle vertangle verticalcircle vcr"
    );
    public static readonly Column Inclination = Named("inclination elevationangle");
    public static readonly Column Slope = Named("slopedistance sd slope slopedist sdist");
    public static readonly Column Level = Named("horizontaldistance hd hdist horizdist horizdistance horizontaldist");
    public static readonly Column Distance = Named("distance dist");
    public static readonly Column Rise = Named("dh heightdifference vd verticaldistance");
    public static readonly Column Azimuth = Named("azimuth az");
    public static readonly Column Bearing = Named("bearing gridbearing");
    public static readonly Column Face = Named("face");
    public static readonly Column Set = Named("set setup setno setupid round") with { HoldsNames = true };
    public static readonly Column Instrument = Named("instrument") with { HoldsNames = true };
    public static readonly Column Backsight = Named("backsight bs backsightid") with { HoldsNames = true };
    public static readonly Column PrismConstant = Named("prismconstant pc prismconst additiveconstant prismoffset");
    public static readonly Column Ppm = Named("ppm");
    public static readonly Column Deleted = Named("deleted ignore ignored exclude excluded skip omit rejected");
    public static readonly Column Used = Named("use used active enabled include included");
    public static readonly Column Status = Named("status");
    public static readonly Column DirectionSigma = Named("sigmahz sigmadirection sdhz shz");
    public static readonly Column ZenithSigma = Named("sigmav sigmazenith sdv sv");
    public static readonly Column DistanceSigma = Named("sigmasd sigmadistance sigmaslopedistance sigmahd sdsd ssd");

    public static Column[] All =>
        [
            .. (Column[])[Target, Station, Direction, Zenith, Slope, HeightCells.From, HeightCells.To, Inclination],
            .. (Column[])[Level, Distance, Rise, Azimuth, Bearing, Face, Set, Backsight, PrismConstant, Ppm],
            .. (Column[])[Deleted, Used, Status, DirectionSigma, ZenithSigma, DistanceSigma, Column.Unit],
            Instrument,
            .. DescriptionCells.Columns,
        ];

    /// <summary>Whether these are the headings of shots, and not of observations, pairs or results.</summary>
    public static bool IsHeader(string[] cells)
    {
        // Most rows are not, and most runs have no such table.
        if (cells.Length < 3 || Array.Exists(cells, cell => cell is "kind" or "residual" or "ellipse_a"))
            return false;
        string[] names =
        [
            .. cells.Where(cell => cell.Length <= Limits.IdBytes).Select(cell => Column.Parse(cell).Name),
        ];
        bool hasLegs = (Has(Azimuth) || Has(Bearing)) && (Has(Level) || Has(Distance) || Has(Slope));
        bool hasAngles = Has(Direction) || (Has(Zenith) && (Has(Slope) || Has(Level))) || Has(Inclination);
        return Has(Station) && Has(Target) && (hasAngles || hasLegs) && !names.Contains("value");

        bool Has(Column column) => names.Any(column.Answers);
    }

    private static Column Named(string names) => new(names.Split(' ')[0], names.Split(' ')[1..]) { OwnNameWins = true };
}
