using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Geoids;
using static Pilm.Networks.Input.StarNet.DataLine;
using static Pilm.Networks.Input.StarNet.InlineOptions;

namespace Pilm.Networks.Input.StarNet;

/// <summary>What holds for all data files of a job.</summary>
/// <param name="Modes">Those at the start of each.</param>
/// <param name="Adjusted">The parts of points that are adjusted.</param>
/// <param name="InstrumentNamed">Throws a <see cref="FormatException"/> for one that is not known.</param>
internal sealed record Project(Modes Modes, Parts Adjusted, Func<string, Instrument> InstrumentNamed)
{
    /// <summary>How closely a fixed length holds, in metres. A coordinate in a grid has few more digits.</summary>
    public const double FixedLength = 1e-6;

    public const double FixedAngle = 1e-3 * Angles.Arcsecond;

    // Fixed values that may give way by more are weighted ones.
    private const double MaxFixedLength = 1e-4;
    private const double MaxFixedSeconds = 0.1;

    private const double UsualRadius = 6_372_000;

    public bool IsGrid { get; private init; }

    /// <summary>Whether there is no project file, so that each record shows by its values what it holds.</summary>
    public bool IsAssumed { get; private init; }

    /// <summary>In metres, if it is the same everywhere.</summary>
    public double? GeoidHeight { get; private init; }

    /// <summary>Completes "The … has no standard error, and …".</summary>
    public string LackOfWeights { get; private init; } = "the project's instrument has none for it";

    /// <summary>Star*Net's own defaults, in the unit of the projection.</summary>
    public static Project Assumed(SurveyDraft draft, DefaultWeights? weights, DataFormat format)
    {
        var instrument = new Instrument("", kind => weights?.Of(kind) ?? weights?.Of(AlikeTo(kind)));
        var modes = new Modes(instrument)
        {
            Metres = draft.System?.MetresPerUnit ?? 1,
            Format = format,
            Vectors = new VectorWeights { OfUnweighted = () => Both(instrument.AccuracyOf(ObservationKind.Dx)) },
        };
        return new Project(modes, Parts.Both, name => instrument with { Name = name })
        {
            IsGrid = draft.System is not null,
            IsAssumed = true,
            LackOfWeights = weights is null
                ? "there is neither a project nor a weights.csv beside the file"
                : $"{weights.Title} has no row for that kind",
        };

        static (Accuracy, Accuracy)? Both(Accuracy? accuracy) => accuracy is null ? null : (accuracy, accuracy);
    }

    /// <summary>Also gives the draft its grid, geoid and rules, unless the user has chosen others.</summary>
    public static Project Read(ProjectFile file, SurveyDraft draft)
    {
        Parts adjusted = file.Get("adjustment_type", Parts.Both, PartsOf);
        bool isGrid = adjusted != Parts.Height && file.IsOn("local_or_grid_adjustment");
        bool isGon = file.Get("angle_output_units", false, word => Choice(word, "DMS", "GONS") == "GONS");
        Dictionary<string, Instrument> instruments = InstrumentsIn(file, isGon ? Angles.Gon / 1000 : Angles.Arcsecond);
        Modes modes = ModesIn(file, new Modes(instruments[""]) { IsGon = isGon }, isGrid) with
        {
            Format = adjusted == Parts.Plane ? DataFormat.Plane : DataFormat.Space,
        };
        Require(file, "fixed_linear_std_err", value => value <= MaxFixedLength, "so loose a hold is not supported.");
        Require(file, "fixed_angular_std_err", value => value <= MaxFixedSeconds, "so loose a hold is not supported.");
        Require(file, "chi_sqr_percent_significance", value => value is >= 1e-6 and < 99, "this is no percentage.");
        draft.Rules = draft.Rules with
        {
            Confidence = 1 - file.Number("chi_sqr_percent_significance", 5) / 100,
            HasNamedAxes = true,
        };
        if (!isGrid && adjusted != Parts.Height)
            CheckLocal(file, draft);
        return new Project(modes, adjusted, Named)
        {
            IsGrid = isGrid,
            GeoidHeight = isGrid ? ReadGrid(file, draft) : null,
        };

        Instrument Named(string name) =>
            instruments.GetValueOrDefault(name)
            ?? throw Fault($"the project's library has no instrument {UserText.Quote(name)}.");
    }

    private static ObservationKind AlikeTo(ObservationKind kind) =>
        kind == ObservationKind.SlopeDistance ? ObservationKind.Distance
        : kind == ObservationKind.Distance ? ObservationKind.SlopeDistance
        : kind == ObservationKind.GridBearing ? ObservationKind.Azimuth
        : kind == ObservationKind.Azimuth ? ObservationKind.GridBearing
        : kind;

    private static Parts PartsOf(string type) =>
        Choice(type, "2D", "3D", "Level") switch
        {
            "2D" => Parts.Plane,
            "3D" => Parts.Both,
            _ => Parts.Height,
        };

    private static void Require(ProjectFile file, string key, Predicate<double> holds, string cause)
    {
        if (file.Find(key) is { } setting && !holds(file.Read(setting, NumberIn)))
            throw file.Refusal(setting, cause);
    }

    private static Modes ModesIn(ProjectFile file, Modes usual, bool isGrid) =>
        usual with
        {
            Metres = file.Get("linear_units", 1, word =>
                Modes.LinearUnit(word) ?? throw Fault($"{UserText.Quote(word)} is not Meters, FeetUS or FeetInt.")
            ),
            IsEastFirst = file.Get("coordinate_order", false, word => Choice(word, "NE", "EN") == "EN"),
            IsBacksightFirst = file.Get("angle_station_order", false, word =>
                Choice(word, "At-From-To", "From-At-To") == "From-At-To"
            ),
            IsDelta = file.Get("3d_input_mode", false, word =>
                Choice(word[..Math.Min(1, word.Length)], "Slope/Zenith", "Horizontal/Delta", "Dist/Delta")
                != "Slope/Zenith"
            ),
            IsWestNegative = file.IsOn("longitude_convention"),
            Scale = isGrid ? 1 : file.Get("scale_factor", 1, word => CheckScale(NumberIn(word))),
            Refraction = file.Get("index_of_refraction", usual.Refraction, RefractionOf),
            Vectors = VectorWeights.In(file),
        };

    // One of the library has the project's figures for what it does not state, such as levelling.
    private static Dictionary<string, Instrument> InstrumentsIn(ProjectFile file, double angularError)
    {
        Dictionary<string, Setting> usual = [];
        file["[Instrument]"].ForEach(setting => usual[setting.Key] = setting);
        Dictionary<string, Dictionary<string, Setting>> all = new(StringComparer.OrdinalIgnoreCase);
        Dictionary<string, Setting> own = [];
        foreach (Setting setting in file["[InstrumentLibrary]"])
        {
            if (setting.Key == "instrument_name")
                all[setting.Value] = own = [];
            own[setting.Key] = setting;
        }
        all[""] = [];
        return all.ToDictionary(entry => entry.Key, entry => Of(entry.Key, entry.Value), all.Comparer);

        Instrument Of(string name, Dictionary<string, Setting> settings)
        {
            bool countsTurns =
                Find("level_section_type") is { } type
                && file.Read(type, word => Choice(word, "LENGTH", "TURNS")) != "LENGTH";
            return Instrument.Of(name, ErrorOf, angularError) with { CountsTurns = countsTurns };

            Setting? Find(string key) => settings.GetValueOrDefault(key) ?? usual.GetValueOrDefault(key);
            double? ErrorOf(string key) => Find(key) is { } found ? file.Read(found, VectorWeights.Size) : null;
        }
    }

    private static void CheckLocal(ProjectFile file, SurveyDraft draft)
    {
        const double SameEarth = 0.01;
        if (draft.System is not null)
            throw file.File.Fatal(
                file.Find("local_or_grid_adjustment")?.Line ?? 1,
                $"this is a local job, so {draft.Options.Wording.Projection} does not apply. Make it a grid job."
            );
        Require(file, "local_default_datum", scheme => scheme == 1, "only an average scale factor is supported.");
        Require(
            file,
            "earth_radius_meters",
            radius => Math.Abs(radius / UsualRadius - 1) < SameEarth,
            "only the earth's own radius is supported. For zenith angles without curvature, write .CURVE OFF."
        );
    }

    // Returns the geoid's height, if it is the project's.
    private static double? ReadGrid(ProjectFile file, SurveyDraft draft)
    {
        const double MaxHeight = 9000;
        const double MaxGeoid = 900;
        OptionWording wording = draft.Options.Wording;
        Setting grid = file.Find("coordinate_system_name") ?? file.Find("local_or_grid_adjustment")!;
        draft.System ??= GridNames.Find(grid.Value)
            ?? throw file.Refusal(
                grid,
                $"the grid {UserText.Quote(grid.Value)} is not known here. Name it with {wording.Projection}."
            );
        Require(file, "project_elevation", height => Math.Abs(height) < MaxHeight, "no ground lies so high.");
        draft.UsualHeight = file.Number("project_elevation", 0);
        if (file.IsOn("gps_transformations"))
        {
            Require(file, "gps_transform_type", type => type == 0, "only the scale with all rotations is supported.");
            draft.Rules = draft.Rules with { Unknowns = [FurtherUnknown.GnssScale, FurtherUnknown.GnssRotation] };
        }
        if (draft.Geoid is not null)
            return null;

        foreach (string key in (string[])["geoid_modeling", "vert_defl_modeling"])
            Require(file, key, on => on == 0, $"Star*Net's models are not read. Name a geoid with {wording.Geoid}.");
        foreach (string key in (string[])["geoid_height", "vert_defl_north", "vert_defl_east"])
            Require(file, key, value => Math.Abs(value) < MaxGeoid, "no geoid has so large a value.");
        var geoid = new GeoidValue(
            file.Number("geoid_height", 0),
            file.Number("vert_defl_north", 0) * Angles.Arcsecond,
            file.Number("vert_defl_east", 0) * Angles.Arcsecond
        );
        draft.Geoid = new UniformGeoid(file.File.Path, geoid);
        return geoid.Height;
    }
}
