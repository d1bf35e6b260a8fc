using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads weights.csv, which has the standard deviation of each kind for the rows that give none.</summary>
internal sealed class WeightsFile
{
    private static readonly Column Sigma = Column.Sigma with { IsRequired = true };
    private static readonly Column Centring = new("centring", "centering", "centringerror", "centeringerror");
    private static readonly string[] NamesOfVectors = ["vector", "gnss", "baseline"];

    private readonly Dictionary<ObservationKind, Row> _ofKinds = [];
    private readonly Findings _findings = new();
    private readonly IReadOnlyList<string> _problems = [];
    private readonly string _path;
    private Row? _ofVectors;

    /// <summary>Any thread may be the first to need it, so its problems wait for <see cref="Report"/>.</summary>
    public WeightsFile(CsvSource source, InputOptions options)
    {
        _path = source.Path;
        try
        {
            var file = new CsvFile(source, Columns, options, _findings);
            var table = new CsvTable(file, file.Body, _findings);
            var sigmas = new SigmaCells(table, table.PositionOf(Sigma));
            while (table.Read())
                ReadRow(table, sigmas, options.PlainAngles);
            Units = file.Units.All;
            _findings.ThrowIfAnyProblem();
        }
        catch (InputException refusal)
        {
            _problems = refusal.Problems;
        }
    }

    public UnitUse[] Units { get; } = [];

    private static Column[] Columns => [KindCells.Kind, Sigma, Centring];

    /// <summary>Null if the file is sound, and has no row for this kind.</summary>
    public Accuracy? Of(ObservationKind kind)
    {
        if (_problems.Count > 0)
            return SigmaCells.Faulty;

        // Beside latitudes and longitudes, users write dx for geocentric-dx.
        ObservationKind alias = kind is GeocentricKind geocentric ? geocentric.Counterpart : kind;
        Row? row = _ofKinds.GetValueOrDefault(kind) ?? _ofKinds.GetValueOrDefault(alias);
        return (row ?? (kind.VectorAxis is null ? null : _ofVectors))?.Accuracy;
    }

    public void Report(Findings findings)
    {
        findings.Add(_problems);
        findings.Warnings.AddRange(_findings.WarningsWithoutFolders([_path]));
    }

    private static double ReadCentring(CsvTable table, ObservationKind kind)
    {
        int column = table.PositionOf(Centring);
        if (table[column].IsEmpty)
            return 0;
        double centring = table.Measure(column, WrittenUnit.AssumedMetre);
        if (centring < 0)
            table.ReportCell(column, "cannot be negative.");
        if (centring > 0 && kind.IsAngular && kind.PointCount == 1)
            table.ReportCell(column, $"does not apply to the kind {kind.Name}.");
        return centring;
    }

    private static void RequireUnit(CsvTable table, Column column, WrittenUnit usual, bool isLarge)
    {
        int at = table.PositionOf(column);
        if (!isLarge || !PlainSigmas.LacksUnit(table, at, usual.Quantity))
            return;
        string examples = usual.Quantity == Quantity.Angle ? "3\", 1mgon or 0.5deg" : "2mm or 1.5m";
        table.ReportCell(
            at,
            $"has no unit, and is too large to be taken for granted. Write the unit, as in {examples}."
        );
    }

    private void ReadRow(CsvTable table, SigmaCells sigmas, WrittenUnit angleUnit)
    {
        int kindColumn = table.PositionOf(KindCells.Kind);
        bool isVector = NamesOfVectors.Contains(Column.Simplify(table.Text(kindColumn)));
        if ((isVector ? ObservationKind.Dx : KindCells.Find(table, kindColumn)) is not { } kind)
            return;

        WrittenUnit usual = kind.IsAngular ? angleUnit : WrittenUnit.AssumedMetre;
        Accuracy accuracy = sigmas.Read(usual);
        if (kind.PointCount == 1)
            accuracy = sigmas.OfOnePoint(accuracy);
        var row = new Row(table.Line, accuracy with { Centring = ReadCentring(table, kind) });
        RequireUnit(table, Sigma, usual, accuracy.Constant >= PlainSigmas.MaxOf(kind));
        RequireUnit(table, Centring, WrittenUnit.Metre, row.Accuracy.Centring >= PlainSigmas.MaxCentring);

        if ((isVector ? _ofVectors : _ofKinds.GetValueOrDefault(kind)) is { } earlier)
            table.Problem($"the kind {table.Quoted(kindColumn)} is also on line {earlier.Line}.");
        else if (isVector)
            _ofVectors = row;
        else
            _ofKinds[kind] = row;
    }

    private sealed record Row(int Line, Accuracy Accuracy);
}
