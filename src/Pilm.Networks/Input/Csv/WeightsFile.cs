using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads weights.csv, which has the standard deviation of each kind for the rows that give none.</summary>
internal sealed class WeightsFile
{
    private static readonly Column Sigma = Column.Sigma with { IsRequired = true };
    private static readonly Column Centring = new("centring", "centering", "centringerror", "centeringerror");
    private static readonly string[] NamesOfVectors = ["vector", "gnss", "baseline"];

    // By the kind's name, or the first name of vectors.
    private readonly Dictionary<string, (int Line, Accuracy Accuracy)> _rows = [];
    private readonly CsvTable _table;

    public WeightsFile(CsvSource source, InputOptions options, Findings findings)
    {
        using var file = new CsvFile(source, [KindCells.Kind, Sigma, Centring], options, findings);
        _table = file.Rows(findings);
        var sigmas = new SigmaCells(_table, _table.PositionOf(Sigma));
        while (_table.Read())
            ReadRow(sigmas, options.PlainAngles);
        findings.ThrowIfAnyProblem();
        Units = file.Units.All;
    }

    public UnitUse[] Units { get; }

    public Accuracy? Of(ObservationKind kind)
    {
        // Beside latitudes and longitudes, users write dx for geocentric-dx.
        ObservationKind alias = kind is GeocentricKind geocentric ? geocentric.Counterpart : kind;
        return Named(kind.Name) ?? Named(alias.Name) ?? (kind.VectorAxis is null ? null : Named(NamesOfVectors[0]));

        Accuracy? Named(string name) => _rows.GetValueOrDefault(name).Accuracy;
    }

    private double ReadCentring(ObservationKind kind)
    {
        int column = _table.PositionOf(Centring);
        if (_table[column].IsEmpty)
            return 0;
        double centring = _table.Measure(column, WrittenUnit.AssumedMetre);
        if (centring < 0)
            _table.ReportCell(column, "cannot be negative.");
        if (centring > 0 && kind.IsAngular && kind.PointCount == 1)
            _table.ReportCell(column, $"does not apply to the kind {kind.Name}.");
        return centring;
    }

    private void RequireUnit(Column column, WrittenUnit usual, bool isLarge)
    {
        int at = _table.PositionOf(column);
        if (!isLarge || !PlainSigmas.LacksUnit(_table, at, usual.Quantity))
            return;
        string examples = usual.Quantity == Quantity.Angle ? "3\", 1mgon or 0.5deg" : "2mm or 1.5m";
        _table.ReportCell(
            at,
            $"has no unit, and is too large to be taken for granted. Write the unit, as in {examples}."
        );
    }

    private void ReadRow(SigmaCells sigmas, WrittenUnit angleUnit)
    {
        int kindColumn = _table.PositionOf(KindCells.Kind);
        bool isVector = NamesOfVectors.Contains(Column.Simplify(_table.Text(kindColumn)));
        if ((isVector ? ObservationKind.Dx : KindCells.Find(_table, kindColumn)) is not { } kind)
            return;

        WrittenUnit usual = kind.IsAngular ? angleUnit : WrittenUnit.AssumedMetre;
        Accuracy accuracy = sigmas.Read(usual);
        if (kind.PointCount == 1)
            accuracy = sigmas.OfOnePoint(accuracy);
        accuracy = accuracy with { Centring = ReadCentring(kind) };
        RequireUnit(Sigma, usual, accuracy.Constant >= PlainSigmas.MaxOf(kind));
        RequireUnit(Centring, WrittenUnit.Metre, accuracy.Centring >= PlainSigmas.MaxCentring);

        string name = isVector ? NamesOfVectors[0] : kind.Name;
        if (!_rows.TryAdd(name, (_table.Line, accuracy)))
            _table.Problem($"the kind {_table.Quoted(kindColumn)} is also on line {_rows[name].Line}.");
    }
}
