namespace Pilm.Networks.Geodesy.Frames;

/// <summary>
/// The rigid parts of the plates. The outlines are coarse, and keep well inside: near a plate's edge the ground lags
/// behind its rotation by up to centimetres a year.
/// </summary>
internal static class StablePlates
{
    public const string Australian = "AUST";
    public const string NorthAmerican = "NOAM";

    // csharpier-ignore
    private static readonly (string Name, Outline Outline)[] Outlines =
    [
        // With Christmas, Cocos, Norfolk and New Caledonia; without New Guinea and New Zealand.
        (Australian, new(
            (110, -37), (145, -45), (152, -45), (169, -30), (167.5, -22.7), (163, -19.3), (153, -15), (144, -9.3),
            (141.5, -9.3), (130, -10.7), (122.5, -12), (112, -13), (106, -10.2), (96, -11.3), (96, -13))),

        // Without Iceland, southern Iberia, the Apennines, the southern Balkans, and Asia south and east of Baikal.
        ("EURA", new(
            (-10, 37.6), (-1, 38.2), (4.6, 39), (8.3, 38.7), (10, 39), (9.8, 43.2), (9.5, 44.7), (12, 45.2),
            (16, 45.3), (19, 44), (23, 42.3), (28, 42), (33, 44), (38, 45), (47, 44.5), (52, 43), (60, 41), (68, 43),
            (75, 46), (82, 50), (88, 54), (100, 56), (112, 58.5), (125, 59), (128, 68), (110, 77), (60, 82), (20, 81),
            (9, 79), (10, 72), (0, 64), (-8, 63), (-12, 56), (-11, 44))),

        // With Greenland; without the Pacific coast, the Great Basin, Alaska, southern Mexico and the Antilles.
        (NorthAmerican, new(
            (-97, 22), (-105, 26), (-109, 31.5), (-113, 32.5), (-113, 35.5), (-111, 38), (-111, 45), (-114, 48.5),
            (-120, 54), (-125, 60), (-128, 68), (-125, 77), (-80, 84), (-20, 84), (-17, 76), (-24, 69), (-42, 58),
            (-50, 45), (-62, 31), (-74, 23), (-80, 22), (-86, 21.5), (-87, 19.5), (-91, 19.5))),

        // East of the Andes.
        ("SOAM", new(
            (-58, 7.5), (-50, 5), (-31, -3), (-34, -12), (-40, -24), (-56, -39), (-57, -52.3), (-62, -52.3),
            (-69, -51), (-69, -44), (-64, -40), (-62, -33), (-62, -20), (-66, -13), (-71, -8), (-71, 2), (-66, 6.5))),

        // South of the Atlas and west of the rifts.
        ("NUBI", new(
            (-26, 14), (-26, 18), (-18, 33.5), (-8, 34.2), (-5, 33.8), (0, 32.5), (10, 33), (20, 33.2), (31.8, 31.8),
            (32, 28), (36, 20), (36.5, 14), (34, 8), (29, 4), (27, -3), (26, -12), (25, -20), (29, -26), (28, -33.5),
            (20, -36), (16, -34), (8, -10), (-10, 2))),

        // East of the rifts, with the Seychelles and Mauritius; without Madagascar.
        ("SOMA", new(
            (41, 7), (44, 9.3), (51, 11), (52, 8), (57, -4), (58.5, -20.5), (55, -22), (51, -12), (42, -5),
            (39.3, -4.3), (38, -2), (38.5, 3))),
        ("ARAB", new(
            (37, 31.5), (38.5, 35.5), (42, 35.5), (45, 32.5), (48.5, 29.8), (52, 26.3), (55.5, 25.5), (59, 23.7),
            (60, 22), (57, 17.5), (52, 15), (45, 13.8), (43.5, 16.5), (39, 21), (36, 27.5))),
        ("INDI", new(
            (72.3, 21.5), (71.5, 27), (75, 30.5), (78, 29), (83, 26.5), (88, 25.3), (88.8, 21.5), (82.5, 7), (80, 5.3),
            (73, 4), (71.5, 12))),
        ("PCFC", new(
            (153, 25), (175, 40), (225, 35), (235, 10), (230, -26), (200, -24), (188.5, -14.6), (188.5, -12),
            (178, -9.5), (165, -2), (150, 6))),
        ("NAZC", new((-110, -28), (-80, -30), (-82, -10), (-88, 0), (-90.7, 0), (-105, -10), (-110, -26))),
        ("ANTA", new((-180, -90), (180, -90), (180, -65), (-180, -65))),
    ];

    /// <summary>The plate's name in the ITRF2014 plate motion model. Null where none is rigid.</summary>
    public static string? At(Geographic place) => Array.Find(Outlines, plate => plate.Outline.Contains(place)).Name;
}
