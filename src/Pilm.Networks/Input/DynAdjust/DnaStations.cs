namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads a DNA station file.</summary>
internal static class DnaStations
{
    public static void Read(DnaLines lines, StationList stations, Source source)
    {
        while (lines.Read())
        {
            DnaColumns columns = lines.Columns;
            lines.Align(columns.StationCoordinate(2), columns.StationName);
            string Text(Range field) => FieldText.Trim(lines[field]).ToString();
            string Coordinate(int index) => Text(columns.StationCoordinate(index));

            string name = Text(columns.StationName);
            string constraints = lines[columns.Constraints].TrimEnd().ToString();
            var text = new StationText(source, lines.Number, name, constraints, Text(columns.StationType))
            {
                Coordinates = [Coordinate(0), Coordinate(1), Coordinate(2)],
                Zone = Text(columns.Zone),
                Description = Text(columns.Description),
            };
            stations.Add(text, lines.Frame);
        }
    }
}
