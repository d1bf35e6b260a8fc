namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the pairs of points whose relative precision the user wants.</summary>
internal static class PairsFile
{
    /// <summary>Its warnings go to the network.</summary>
    public static PointPair[] Read(string path, Network network, InputOptions options)
    {
        var findings = new Findings();
        using var file = new CsvFile(CsvSource.Named(path), [PointCells.From, PointCells.To], options, findings);
        CsvTable table = file.Rows(findings);
        var points = new DeclaredPoints(network);
        List<PointPair> pairs = [];
        while (table.Read())
        {
            var pair = new PointPair(PointIn(PointCells.From), PointIn(PointCells.To));
            if (pair.From == pair.To && pair.From != DeclaredPoints.None)
                table.Problem("from and to are the same point.");
            pairs.Add(pair);
        }
        findings.ThrowIfAnyProblem();
        if (pairs.Count == 0)
            throw table.Fatal("the file has no pairs.");
        network.Warnings.AddRange(findings.WarningsWithoutFolders([path]));
        return [.. pairs];

        int PointIn(Column column)
        {
            int at = table.PositionOf(column);
            int point = points.Find(table.Text(at));
            if (table[at].IsEmpty)
                table.Problem($"{column.Name} is missing.");
            else if (point == DeclaredPoints.None)
                table.Problem($"the network has no point {table.Quoted(at)}.");
            return point;
        }
    }
}
